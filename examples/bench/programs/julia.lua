-- Float loops: the steps that the points of a grid take to escape from a Julia set.

local size = tonumber(arg[1]) or 600

local spacing = 3.0 / size
local total = 0
for row = 0, size - 1 do
  for column = 0, size - 1 do
    local x, y = column * spacing - 1.5, row * spacing - 1.5
    local steps = 200
    for step = 0, 199 do
      local xx, yy = x * x, y * y
      if xx + yy > 4.0 then
        steps = step
        break
      end
      y = y * x * 2.0 + 0.15625
      x = xx - yy - 0.8125
    end
    total = total + steps
  end
end
print(string.format("%d", total))
