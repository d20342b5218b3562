-- Hashes with string keys: counts words, walks the counts, and deletes the rare words.

local rounds = tonumber(arg[1]) or 30

---@param words string[]
---@return table<string, integer>
local function tally(words)
  local counts = {}
  for i = 1, #words do
    local word = words[i]
    counts[word] = (counts[word] or 0) + 1
  end
  return counts
end

---@param counts table<string, integer>
---@param words string[]
local function drop_rare(counts, words)
  for i = 1, #words do
    local word = words[i]
    if (counts[word] or 0) < 4 then
      counts[word] = nil
    end
  end
end

local words, seed = {}, 1
for i = 1, 100000 do
  seed = seed * 48271 % 2147483647
  words[i] = "word" .. seed % 20000
end

local total = 0
for _ = 1, rounds do
  local counts = tally(words)
  drop_rare(counts, words)
  for word, count in pairs(counts) do
    total = total + count * #word
  end
end
print(string.format("%d", total))
