-- Short-lived pairs beside a large live heap, in which one pair in sixteen replaces an old one.

local rounds = tonumber(arg[1]) or 1200000

local LIVE_PAIRS = 300000

---@param first integer
---@param second integer
---@return integer[]
local function make_pair(first, second)
  return { first, second }
end

local live = {}
for i = 1, LIVE_PAIRS do
  live[i] = make_pair(i - 1, 1)
end

local total, slot = 0, 0
for i = 1, rounds do
  local pair = make_pair(i, slot)
  total = total + pair[1] - pair[2]
  if i % 16 == 0 then
    slot = (slot + 7919) % LIVE_PAIRS
    total = total + live[slot + 1][1]
    live[slot + 1] = pair
  end
end
print(string.format("%d", total))
