-- Boxed arithmetic that updates its PMCs in place: a ball bounces and loses energy, and is kicked again.

local ticks = tonumber(arg[1]) or 20000000

local bounces, checksum, height, speed = 0, 0, 100.5, 0.0
for _ = 1, ticks do
  speed = (speed - 0.125) * 0.9921875
  height = height + speed
  if height <= 0.0 then
    height = 0.25
    speed = speed * -0.5 + 3.5
    bounces = bounces + 1
  end
  checksum = (checksum + bounces) % 1000003
end
print(string.format("%d %d %.6f", bounces, checksum, height))
