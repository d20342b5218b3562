-- Loop-heavy: the start below a limit whose hailstone sequence is longest.
local best, most = 0, 0
for start = 1, 299999 do
  local n, steps = start, 0
  while n ~= 1 do
    if n % 2 == 0 then n = n // 2 else n = n * 3 + 1 end
    steps = steps + 1
  end
  if steps > most then best, most = start, steps end
end
print(best)
print(most)
