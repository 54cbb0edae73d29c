-- Reports on random orders, with map, filter, fold and a merge sort that all take closures.
local seed = 7
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local function map(items, f)
  local result = {}
  for i = 1, #items do result[i] = f(items[i]) end
  return result
end

local function filter(items, test)
  local result = {}
  for i = 1, #items do
    if test(items[i]) then result[#result + 1] = items[i] end
  end
  return result
end

local function fold(items, total, f)
  for i = 1, #items do total = f(total, items[i]) end
  return total
end

-- Of two equal items, the left one comes first.
local function merge(left, right, before)
  local result, i, j = {}, 1, 1
  while i <= #left or j <= #right do
    if i > #left or (j <= #right and before(right[j], left[i])) then
      result[#result + 1] = right[j]
      j = j + 1
    else
      result[#result + 1] = left[i]
      i = i + 1
    end
  end
  return result
end

-- Sorts the count items that follow the first skip. There is at least one.
local function sort_part(items, skip, count, before)
  if count == 1 then return { items[skip + 1] } end
  local half = math.floor(count / 2)
  return merge(sort_part(items, skip, half, before), sort_part(items, skip + half, count - half, before), before)
end

local function sort_by(items, key)
  return sort_part(items, 0, #items, function(a, b) return key(a) < key(b) end)
end

local function random_order()
  local customer = random(200)
  local price = 1 + random(500)
  local quantity = 1 + random(9)
  return { customer = customer, price = price, quantity = quantity }
end

local function cost(order) return order.price * order.quantity end
local function digest(numbers)
  return fold(numbers, 0, function(hash, n) return (hash * 31 + n) % 1000003 end)
end

-- The costs above a threshold, with a fee, by customer and then by cost.
local function report(orders, threshold, fee)
  local large = filter(orders, function(order) return cost(order) > threshold end)
  local sorted = sort_by(sort_by(large, cost), function(order) return order.customer end)
  return digest(map(map(sorted, cost), function(amount) return amount + fee end))
end

-- What the orders of at least so many pieces bring in.
local function revenue(orders, pieces)
  local bulk = filter(orders, function(order) return order.quantity >= pieces end)
  return fold(map(bulk, cost), 0, function(total, amount) return total + amount end)
end

local checksum = 0
for pass = 1, 20 do
  local orders = {}
  for i = 1, 2000 do orders[i] = random_order() end
  checksum = checksum + report(orders, 300, pass)
  for pieces = 1, 9 do checksum = (checksum * 31 + revenue(orders, pieces)) % 1000003 end
end
print(checksum)
