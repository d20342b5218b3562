-- Coroutines: pulls values through short-lived pipelines of three generators.

local rounds = tonumber(arg[1]) or 5000

local wrap, yield = coroutine.wrap, coroutine.yield

---@alias Generator fun(): integer

---@param value integer
---@return Generator
local function count_from(value)
  return wrap(function()
    while true do
      yield(value)
      value = value + 1
    end
  end)
end

---@param source Generator
---@return Generator
local function skip_thirds(source)
  return wrap(function()
    for value in source do
      if value % 3 ~= 0 then
        yield(value)
      end
    end
  end)
end

---@param source Generator
---@return Generator
local function running_sum(source)
  return wrap(function()
    local total = 0
    for value in source do
      total = total + value
      yield(total)
    end
  end)
end

local total = 0
for i = 1, rounds do
  local source = running_sum(skip_thirds(count_from(i)))
  for _ = 1, 200 do
    total = total + source()
  end
end
print(string.format("%d", total))
