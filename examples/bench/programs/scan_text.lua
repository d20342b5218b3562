-- String scanning: adds up the numbers in a text by character, then finds a word by search and substring.

local rounds = tonumber(arg[1]) or 60

local byte, find, sub = string.byte, string.find, string.sub

---@param text string
---@return integer
local function sum_numbers(text)
  local value, total = 0, 0
  for i = 1, #text do
    local code = byte(text, i)
    if code >= 48 and code <= 57 then
      value = value * 10 + code - 48
    else
      total = total + value
      value = 0
    end
  end
  return total
end

---@param text string
---@param wanted string
---@return integer
local function count_word(text, wanted)
  local count, position = 0, 1
  while true do
    local space = find(text, " ", position, true)
    if not space then
      return count
    end
    if sub(text, position, space - 1) == wanted then
      count = count + 1
    end
    position = space + 1
  end
end

local text = string.rep("let width = 1280 ; let height = width * 9 / 16 ; show height + 42 ; ", 1500)
local total = 0
for _ = 1, rounds do
  total = total + sum_numbers(text) + count_word(text, "height")
end
print(string.format("%d", total))
