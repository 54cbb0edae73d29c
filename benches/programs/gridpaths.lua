-- Searches random terrains breadth first, and solves two problems on them by dynamic programming.
local SIZE = 80
local WALL = 0
local UNREACHED = -1
local DIRECTIONS = { { 0, 1 }, { 1, 0 }, { 0, -1 }, { -1, 0 } }

local seed = 2024
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

-- A list of rows, with each cell made by a function.
local function make_grid(cell)
  local grid = {}
  for row = 1, SIZE do
    local cells = {}
    for column = 1, SIZE do cells[column] = cell() end
    grid[row] = cells
  end
  return grid
end

local function is_open(terrain, row, column)
  return row >= 1 and row <= SIZE and column >= 1 and column <= SIZE and terrain[row][column] ~= WALL
end

-- The sum of the steps from the middle to every cell that can be reached.
local function total_distance(terrain)
  local distance = make_grid(function() return UNREACHED end)
  local middle = math.floor(SIZE / 2) + 1
  local queue, head, total = { { middle, middle } }, 1, 0
  distance[middle][middle] = 0
  while head <= #queue do
    local place = queue[head]
    local steps = distance[place[1]][place[2]]
    head, total = head + 1, total + steps
    for _, direction in ipairs(DIRECTIONS) do
      local row, column = place[1] + direction[1], place[2] + direction[2]
      if is_open(terrain, row, column) and distance[row][column] == UNREACHED then
        distance[row][column] = steps + 1
        queue[#queue + 1] = { row, column }
      end
    end
  end
  return total
end

-- The most that a walk from corner to corner can collect, going only right and down. It may cross walls.
local function richest_walk(terrain)
  local best = make_grid(function() return 0 end)
  for row = 1, SIZE do
    for column = 1, SIZE do
      local above = row > 1 and best[row - 1][column] or 0
      local left = column > 1 and best[row][column - 1] or 0
      best[row][column] = terrain[row][column] + math.max(above, left)
    end
  end
  return best[SIZE][SIZE]
end

-- How many insertions, deletions and replacements turn one row into another.
local function edit_distance(a, b)
  local previous = {}
  for j = 0, SIZE do previous[j + 1] = j end
  for i = 1, SIZE do
    local current = { i }
    for j = 1, SIZE do
      local replace = previous[j] + (a[i] == b[j] and 0 or 1)
      current[j + 1] = math.min(replace, previous[j + 1] + 1, current[j] + 1)
    end
    previous = current
  end
  return previous[SIZE + 1]
end

local checksum = 0
for _ = 1, 50 do
  local terrain = make_grid(function() return random(5) end)
  local score = total_distance(terrain) + richest_walk(terrain) + edit_distance(terrain[1], terrain[2])
  checksum = (checksum * 31 + score) % 1000003
end
print(checksum)
