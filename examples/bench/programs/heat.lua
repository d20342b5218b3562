-- Nested float arrays: heat spreads over a square plate from one hot edge.

local steps = tonumber(arg[1]) or 200

local SIDE = 256

---@return number[][]
local function new_plate()
  local plate = {}
  for i = 1, SIDE do
    local row, temperature = {}, i == 1 and 100.0 or 0.0
    for j = 1, SIDE do
      row[j] = temperature
    end
    plate[i] = row
  end
  return plate
end

---Sets each inner cell of the target to the mean of its neighbours in the source.
---@param source number[][]
---@param target number[][]
local function diffuse(source, target)
  for i = 2, SIDE - 1 do
    local above, row, below, result = source[i - 1], source[i], source[i + 1], target[i]
    for j = 2, SIDE - 1 do
      result[j] = (above[j] + below[j] + row[j - 1] + row[j + 1]) * 0.25
    end
  end
end

local plate, spare = new_plate(), new_plate()
for _ = 1, steps do
  diffuse(plate, spare)
  plate, spare = spare, plate
end

local total = 0.0
for i = 1, SIDE do
  total = total + plate[i][11]
end
print(string.format("%.9f", total))
