-- Recursive calls with several float arguments: the area under a curve, by bisection.

local levels = tonumber(arg[1]) or 22

---@param x number
---@return number
local function curve(x)
  return 4.0 / (x * x + 1.0)
end

---@param left number
---@param right number
---@param at_left number
---@param at_right number
---@param depth integer
---@return number
local function area(left, right, at_left, at_right, depth)
  if depth <= 0 then
    return (right - left) * (at_left + at_right) * 0.5
  end
  local middle = (left + right) * 0.5
  local at_middle = curve(middle)
  return area(left, middle, at_left, at_middle, depth - 1)
    + area(middle, right, at_middle, at_right, depth - 1)
end

print(string.format("%.15f", area(0.0, 1.0, curve(0.0), curve(1.0), levels)))
