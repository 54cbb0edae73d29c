-- Ranks players by their random games: merge sort, map, filter and fold on linked lists, and an association list.
-- A list is nil or { head, tail }.
local seed = 99
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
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

local function fold(step, total, items)
  while items do total, items = step(total, items[1]), items[2] end
  return total
end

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

local function descending(key) return function(a, b) return key(a) > key(b) end end

-- A game, like an entry of the table, is a pair of a player's number and points.
local function player_of(game) return game[1] end
local function points_of(game) return game[2] end

local function random_games(count)
  if count == 0 then return nil end
  local player = random(16)
  local points = random(1000)
  return { { player, points }, random_games(count - 1) }
end

-- The table with the points of one more game.
local function credit(entries, game)
  if not entries then return { game, nil } end
  if player_of(entries[1]) == player_of(game) then
    return { { player_of(game), points_of(entries[1]) + points_of(game) }, entries[2] }
  end
  return { entries[1], credit(entries[2], game) }
end

local function digest(numbers)
  return fold(function(hash, n) return (hash * 31 + n) % 1000003 end, 0, numbers)
end

-- Only games above the threshold count, and each earns a bonus.
local function season(games, threshold, bonus)
  local good = filter(function(game) return points_of(game) > threshold end, games)
  local raised = map(function(game) return { player_of(game), points_of(game) + bonus } end, good)
  local records = sort(descending(points_of), raised)
  local ranking = sort(descending(points_of), fold(credit, nil, raised))
  return digest(map(points_of, records)) + digest(map(player_of, ranking))
end

local checksum = 0
for year = 1, 50 do checksum = (checksum * 31 + season(random_games(1000), 200, year)) % 1000003 end
print(checksum)
