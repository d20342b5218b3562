-- Closures: makes accumulators and compositions of them, and calls each a few times.

local rounds = tonumber(arg[1]) or 600000

---@alias Step fun(value: integer): integer

---@param balance integer
---@return Step
local function make_accumulator(balance)
  return function(amount)
    balance = balance + amount
    return balance
  end
end

---@param first Step
---@param second Step
---@return Step
local function make_chain(first, second)
  return function(value)
    return second(first(value))
  end
end

local total = 0
for i = 1, rounds do
  local both = make_chain(make_accumulator(i), make_accumulator(0))
  for j = 1, 5 do
    total = total + both(j)
  end
end
print(string.format("%d", total))
