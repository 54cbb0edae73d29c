-- Fires volleys of bouncing shots through wind and drag. Each step makes new vectors and shots.
local function vector(x, y) return { x = x, y = y } end
local function add(a, b) return vector(a.x + b.x, a.y + b.y) end
local function subtract(a, b) return vector(a.x - b.x, a.y - b.y) end
local function scale(v, factor) return vector(v.x * factor, v.y * factor) end
local function dot(a, b) return a.x * b.x + a.y * b.y end
local function magnitude(v) return math.sqrt(dot(v, v)) end

local function make_shot(position, velocity, bounces)
  return { position = position, velocity = velocity, bounces = bounces }
end

local function map(f, items)
  local result = {}
  for i = 1, #items do result[i] = f(items[i]) end
  return result
end

local TIME_STEP = 0.02
local GRAVITY = vector(0.0, -9.81)

-- The weather is the wind, the drag and the springiness of the ground.
local function make_weather(day)
  return { wind = vector(0.25 * day - 3.0, 0.0), drag = 0.002 + 0.0001 * day, spring = 0.8 }
end

-- Drag grows with the square of the speed through the air.
local function acceleration(velocity, weather)
  local airflow = subtract(weather.wind, velocity)
  return add(GRAVITY, scale(airflow, weather.drag * magnitude(airflow)))
end

local function mirror(v, spring) return vector(v.x, -spring * v.y) end

local function move(shot, weather)
  local velocity = add(shot.velocity, scale(acceleration(shot.velocity, weather), TIME_STEP))
  local position = add(shot.position, scale(velocity, TIME_STEP))
  if position.y < 0.0 then
    return make_shot(mirror(position, weather.spring), mirror(velocity, weather.spring), shot.bounces + 1)
  end
  return make_shot(position, velocity, shot.bounces)
end

-- Shots from steep to flat.
local function volley(count)
  local shots = {}
  for i = count, 1, -1 do shots[#shots + 1] = make_shot(vector(0.0, 1.0), vector(45.0 - i, 5.0 + i), 0) end
  return shots
end

local function fly(shots, weather, steps)
  for _ = 1, steps do shots = map(function(shot) return move(shot, weather) end, shots) end
  return shots
end

local function score(shots, total)
  for _, shot in ipairs(shots) do total = total + magnitude(shot.position) + shot.bounces end
  return total
end

local checksum = 0.0
for day = 1, 8 do checksum = score(fly(volley(40), make_weather(day), 500), checksum) end
print(string.format("%f", checksum))
