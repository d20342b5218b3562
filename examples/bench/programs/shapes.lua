-- Objects: creation, attributes, and inherited and overridden methods.

local rounds = tonumber(arg[1]) or 150000

---@class Shape
---@field x integer
---@field width integer
---@field height integer
---@field double_area fun(self: Shape): integer
local Shape = {}
Shape.__index = Shape

---@param x integer
---@param width integer
---@param height integer
---@return Shape
function Shape:new(x, width, height)
  return setmetatable({ x = x, width = width, height = height }, self)
end

---@param distance integer
function Shape:move(distance)
  self.x = self.x + distance
end

---@return integer
function Shape:moment()
  return self:double_area() * self.x
end

---@class Rectangle: Shape
local Rectangle = setmetatable({}, Shape)
Rectangle.__index = Rectangle

---@return integer
function Rectangle:double_area()
  return self.width * self.height * 2
end

---@class Triangle: Shape
local Triangle = setmetatable({}, Shape)
Triangle.__index = Triangle

---@return integer
function Triangle:double_area()
  return self.width * self.height
end

---@param shape Shape
---@return integer
local function slide(shape)
  local total = 0
  for distance = 1, 8 do
    shape:move(distance)
    total = total + shape:moment()
  end
  return total
end

local total = 0
for i = 1, rounds do
  local side = i % 10
  total = total + slide(Rectangle:new(0, side, 3)) + slide(Triangle:new(1, 4, side))
end
print(string.format("%d", total))
