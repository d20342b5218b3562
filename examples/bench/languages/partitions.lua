-- Call-heavy: counts the ways to write a number as a sum, by plain recursion.
local function partitions(n, largest)
  if n == 0 then return 1 end
  if n < 0 then return 0 end
  if largest == 0 then return 0 end
  return partitions(n - largest, largest) + partitions(n, largest - 1)
end

print(partitions(62, 62))
