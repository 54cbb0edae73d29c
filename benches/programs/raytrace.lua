-- The twin of raytrace.scm.
local abs, floor, max, min, sqrt = math.abs, math.floor, math.max, math.min, math.sqrt

local function vec(x, y, z) return { x = x, y = y, z = z } end
local function add(a, b) return vec(a.x + b.x, a.y + b.y, a.z + b.z) end
local function sub(a, b) return vec(a.x - b.x, a.y - b.y, a.z - b.z) end
local function mul(a, b) return vec(a.x * b.x, a.y * b.y, a.z * b.z) end
local function scale(k, a) return vec(k * a.x, k * a.y, k * a.z) end
local function dot(a, b) return a.x * b.x + a.y * b.y + a.z * b.z end
local function norm(a) return sqrt(dot(a, a)) end
local function unit(a) return scale(1.0 / norm(a), a) end
local function reflect(direction, normal) return sub(direction, scale(2.0 * dot(direction, normal), normal)) end

local epsilon = 1e-6

local function sphere(centre, radius, colour, shine)
  return {
    distance = function(origin, direction)
      local offset = sub(centre, origin)
      local along = dot(offset, direction)
      local gap = radius * radius - (dot(offset, offset) - along * along)
      if gap <= 0.0 then return false end
      local t = along - sqrt(gap)
      return t > epsilon and t
    end,
    normal = function(point) return unit(sub(point, centre)) end,
    colour = function() return colour end,
    shine = shine,
  }
end

local function chequered_floor(pale, dark)
  return {
    distance = function(origin, direction)
      if direction.y >= -epsilon then return false end
      local t = -origin.y / direction.y
      return t > epsilon and t
    end,
    normal = function() return vec(0.0, 1.0, 0.0) end,
    colour = function(point) return (floor(point.x) + floor(point.z)) % 2 == 0 and pale or dark end,
    shine = 0.2,
  }
end

local scene = { chequered_floor(vec(0.9, 0.9, 0.9), vec(0.1, 0.1, 0.2)) }
for i = 0, 6 do
  local radius = 0.5 + 0.2 * (i % 3)
  local centre = vec(1.1 * i - 3.3, radius, 5.0 + 1.7 * (i * 2 % 3))
  table.insert(scene, 1, sphere(centre, radius, vec(0.15 * i, 0.5, 1.0 - 0.15 * i), 0.5))
end

local lights = {
  { position = vec(-6.0, 8.0, 0.0), colour = vec(0.7, 0.6, 0.5) },
  { position = vec(5.0, 6.0, 2.0), colour = vec(0.3, 0.4, 0.5) },
}

local function nearest_hit(origin, direction)
  local best = false
  for i = 1, #scene do
    local t = scene[i].distance(origin, direction)
    if t and (not best or t < best.distance) then best = { shape = scene[i], distance = t } end
  end
  return best
end

local black = vec(0.0, 0.0, 0.0)

local function illumination(light, point, normal, mirrored, colour)
  local path = sub(light.position, point)
  local towards = unit(path)
  local facing = dot(towards, normal)
  local obstacle = facing > 0.0 and nearest_hit(point, towards)
  if facing <= 0.0 or (obstacle and obstacle.distance < norm(path)) then return black end
  return add(scale(facing, mul(colour, light.colour)), scale(max(0.0, dot(towards, mirrored)) ^ 20, light.colour))
end

local function trace_ray(origin, direction, depth)
  local hit = nearest_hit(origin, direction)
  if not hit then return scale(1.0 - abs(direction.y), vec(0.4, 0.6, 0.9)) end
  local shape, point = hit.shape, add(origin, scale(hit.distance, direction))
  local normal, colour = shape.normal(point), shape.colour(point)
  local mirrored = reflect(direction, normal)
  local sum = depth > 0 and scale(shape.shine, trace_ray(point, mirrored, depth - 1)) or black
  for i = 1, #lights do sum = add(sum, illumination(lights[i], point, normal, mirrored, colour)) end
  return sum
end

local function brightness(colour) return floor(255.0 * min(1.0, dot(colour, vec(0.299, 0.587, 0.114)))) end

local function render(size)
  local eye, sum = vec(0.13, 1.7, -0.4), 0
  for row = 0, size - 1 do
    for column = 0, size - 1 do
      local direction = vec((column + 0.5) / size - 0.5, 0.3 - (row + 0.5) / size, 1.0)
      sum = sum + brightness(trace_ray(eye, unit(direction), 3))
    end
  end
  return sum
end

print(render(160))
