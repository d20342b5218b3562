-- Tree allocation: mirrors a lopsided binary tree into a new one, over and over.

local rounds = tonumber(arg[1]) or 50

---@alias Tree Tree[]|nil A node is an array of two trees, and the empty tree is nil.

---@param height integer
---@return Tree
local function grow(height)
  if height <= 0 then
    return nil
  end
  return { grow(height - 1), (grow(height - 2)) }
end

---@param node Tree
---@return Tree
local function mirror(node)
  if not node then
    return nil
  end
  -- The parentheses fix the table's size, which saves growing it.
  return { mirror(node[2]), (mirror(node[1])) }
end

---Counts left subtrees twice, so that a tree and its mirror image differ.
---@param node Tree
---@return integer
local function weigh(node)
  if not node then
    return 0
  end
  return weigh(node[1]) * 2 + weigh(node[2]) + 1
end

local tree, total = grow(20), 0
for _ = 1, rounds do
  tree = mirror(tree)
  total = total + weigh(tree)
end
print(string.format("%d", total))
