-- Int arrays: sorts pseudo-random numbers in a heap whose root is at index 1.

local size = tonumber(arg[1]) or 400000

---@param items integer[]
---@param hole integer
---@param last integer
local function sift_down(items, hole, last)
  local item = items[hole]
  local child = hole * 2
  while child <= last do
    local larger = items[child]
    if child < last then
      local sibling = items[child + 1]
      if sibling > larger then
        child, larger = child + 1, sibling
      end
    end
    if larger <= item then
      break
    end
    items[hole] = larger
    hole = child
    child = hole * 2
  end
  items[hole] = item
end

local items, seed = {}, 1
for i = 1, size do
  seed = seed * 48271 % 2147483647
  items[i] = seed
end

for i = math.floor(size / 2), 1, -1 do
  sift_down(items, i, size)
end
for i = size, 2, -1 do
  items[1], items[i] = items[i], items[1]
  sift_down(items, 1, i - 1)
end

local checksum = 0
for i = 1, size do
  checksum = (checksum * 31 + items[i]) % 1000000007
end
print(string.format("%d", checksum))
