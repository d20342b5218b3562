-- Recursive calls on ints: a Fibonacci number, the slow way.

local n = tonumber(arg[1]) or 34

---@param k integer
---@return integer
local function fibonacci(k)
  if k < 2 then
    return k
  end
  return fibonacci(k - 1) + fibonacci(k - 2)
end

print(string.format("%d", fibonacci(n)))
