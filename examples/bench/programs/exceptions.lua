-- Exceptions: guarded calls, of which one in four throws from two frames down.

local rounds = tonumber(arg[1]) or 3000000

local error, pcall = error, pcall

---@param item integer
---@return integer
local function stock(item)
  local count = item % 4
  if count == 0 then
    error("sold out", 0)
  end
  return count
end

---@param item integer
---@return integer
local function price(item)
  return stock(item) * 10
end

local total = 0
for i = 1, rounds do
  local ok, result = pcall(price, i)
  if ok then
    total = total + result
  else
    total = total - #result
  end
end
print(string.format("%d", total))
