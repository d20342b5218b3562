-- Boxed arithmetic with a new PMC for each result, as a dynamic language compiles it: a moving average.

local rounds = tonumber(arg[1]) or 20000000

local seed, average = 1, 0.0
for i = 0, rounds - 1 do
  seed = (seed * 75 + i) % 65537
  average = average * 0.875 + seed - 0.5
end
print(string.format("%d %.6f", seed, average))
