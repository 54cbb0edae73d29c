-- Planets circle a star and pull at each other. The checksum is made from where they end up, and their energy.
local COUNT = 12
local TIME_STEP = 0.002
-- Added to each squared distance, so that a close encounter flings nothing away.
local SOFTENING = 0.01

local function make_body(mass, x, y, vx, vy)
  return { mass = mass, x = x, y = y, vx = vx, vy = vy }
end

-- Each planet starts on a circular orbit, on the other side of the star from the one before.
local function make_system()
  local bodies, side = { make_body(100, 0, 0, 0, 0) }, 1
  for i = 1, COUNT - 1 do
    local radius = 2 + 1.5 * i
    bodies[i + 1] = make_body(0.01 * i, side * radius, 0, 0, side * math.sqrt(100 / radius))
    side = -side
  end
  return bodies
end

local function attract(a, b)
  local dx, dy = b.x - a.x, b.y - a.y
  local squared = dx * dx + dy * dy + SOFTENING
  local pull = TIME_STEP / (squared * math.sqrt(squared))
  a.vx = a.vx + dx * b.mass * pull
  a.vy = a.vy + dy * b.mass * pull
  b.vx = b.vx - dx * a.mass * pull
  b.vy = b.vy - dy * a.mass * pull
end

local function drift(body)
  body.x = body.x + body.vx * TIME_STEP
  body.y = body.y + body.vy * TIME_STEP
end

local function advance(bodies)
  for i = 1, COUNT do
    for j = i + 1, COUNT do attract(bodies[i], bodies[j]) end
    drift(bodies[i])
  end
end

local function length(x, y) return math.sqrt(x * x + y * y) end

-- Kinetic and potential energy together, which should hardly change.
local function energy(bodies)
  local total = 0
  for i = 1, COUNT do
    local a = bodies[i]
    total = total + 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy)
    for j = i + 1, COUNT do
      local b = bodies[j]
      total = total - a.mass * b.mass / length(b.x - a.x, b.y - a.y)
    end
  end
  return total
end

local bodies, checksum = make_system(), 0
for step = 1, 15000 do
  advance(bodies)
  if step % 100 == 0 then checksum = checksum - energy(bodies) end
end
for i = 1, COUNT do checksum = checksum + length(bodies[i].x, bodies[i].y) end
print(math.floor(checksum * 1000 + 0.5))
