-- Loop-heavy: counts the primes below a limit by trial division.
local function is_prime(n)
  local divisor = 2
  while divisor * divisor <= n do
    if n % divisor == 0 then return false end
    divisor = divisor + 1
  end
  return true
end

local count = 0
for n = 2, 999999 do
  if is_prime(n) then count = count + 1 end
end
print(count)
