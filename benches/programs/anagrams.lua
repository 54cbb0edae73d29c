-- Lists all arrangements of some letters, filters them, and sorts them like a dictionary with a merge sort.
-- A list is nil or { head, tail }. A word is a list of letters, and an association list gives each its place.
local function list(first, ...)
  if first == nil then return nil end
  return { first, list(...) }
end

local function append(a, b)
  if not a then return b end
  return { a[1], append(a[2], b) }
end

local function map(f, items)
  if not items then return nil end
  return { f(items[1]), map(f, items[2]) }
end

local function filter(keep, items)
  if not items then return nil end
  if keep(items[1]) then return { items[1], filter(keep, items[2]) } end
  return filter(keep, items[2])
end

local function fold(f, total, items)
  while items do total, items = f(total, items[1]), items[2] end
  return total
end

local function reverse(items) return fold(function(rest, item) return { item, rest } end, nil, items) end

local alphabet = list({ "a", 0 }, { "e", 1 }, { "l", 2 }, { "p", 3 }, { "r", 4 }, { "s", 5 }, { "t", 6 })

local function lookup(key, entries)
  while entries[1][1] ~= key do entries = entries[2] end
  return entries[1][2]
end

local function flat_map(f, items)
  if not items then return nil end
  return append(f(items[1]), flat_map(f, items[2]))
end

local function without(letter, letters) return filter(function(other) return other ~= letter end, letters) end

local function arrangements(letters)
  if not letters then return { nil, nil } end
  return flat_map(function(first)
    return map(function(rest) return { first, rest } end, arrangements(without(first, letters)))
  end, letters)
end

local function is_vowel(letter) return letter == "a" or letter == "e" end

-- No two vowels stand side by side.
local function is_smooth(word)
  if not word[2] then return true end
  if is_vowel(word[1]) and is_vowel(word[2][1]) then return false end
  return is_smooth(word[2])
end

local function is_earlier(places, a, b)
  if not a then return false end
  if a[1] == b[1] then return is_earlier(places, a[2], b[2]) end
  return lookup(a[1], places) < lookup(b[1], places)
end

-- Compares words of one length.
local function dictionary_order(places) return function(a, b) return is_earlier(places, a, b) end end

-- The first item, the third, and so on.
local function alternate(items)
  if not items or not items[2] then return items end
  return { items[1], alternate(items[2][2]) }
end

local function merge(before, left, right)
  if not left then return right end
  if not right then return left end
  if before(right[1], left[1]) then return { right[1], merge(before, left, right[2]) } end
  return { left[1], merge(before, left[2], right) }
end

local function sort(before, items)
  if not items or not items[2] then return items end
  return merge(before, sort(before, alternate(items)), sort(before, alternate(items[2])))
end

-- Adds the place of the last letter of every fourth word, so that the order matters.
local function score(words, total)
  local places = map(function(word) return lookup(reverse(word)[1], alphabet) end, alternate(alternate(words)))
  return fold(function(a, b) return a + b end, total, places)
end

local letters, total = list("p", "l", "a", "s", "t", "e", "r"), 0
-- Each round moves the first letter to the end.
for _ = 1, 2 do
  total = score(sort(dictionary_order(alphabet), filter(is_smooth, arrangements(letters))), total)
  letters = append(letters[2], list(letters[1]))
end
print(total)
