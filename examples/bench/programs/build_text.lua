-- String building: formats a multiplication table, by concatenation, joining and appending.

local rounds = tonumber(arg[1]) or 200

local concat = table.concat

---@param scale integer
---@return string
local function build_page(scale)
  local lines = {}
  for row = 1, 500 do
    local cells = {}
    for column = 1, 12 do
      cells[column] = "[" .. row * column * scale .. "]"
    end
    lines[row] = concat(cells, ", ")
  end
  return concat(lines, "\n") .. "\n"
end

local total = 0
for i = 1, rounds do
  local page = build_page(i)
  total = total + #page + page:byte(i % #page + 1)
end
print(string.format("%d", total))
