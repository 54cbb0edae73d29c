-- The twin of treemap.scm. The empty tree is false.
local max = math.max

local function less(a, b) return a < b end
local function greater(a, b) return a > b end
local function height(tree) return tree and tree.height or 0 end

local function branch(key, value, left, right)
  return { key = key, value = value, left = left, right = right, height = 1 + max(height(left), height(right)) }
end

local function with_children(tree, left, right) return branch(tree.key, tree.value, left, right) end

local function balance(key, value, left, right)
  if height(left) > height(right) + 1 then
    local outer, inner = left.left, left.right
    if height(outer) >= height(inner) then return with_children(left, outer, branch(key, value, inner, right)) end
    return with_children(inner, with_children(left, outer, inner.left), branch(key, value, inner.right, right))
  elseif height(right) > height(left) + 1 then
    local outer, inner = right.right, right.left
    if height(outer) >= height(inner) then return with_children(right, branch(key, value, left, inner), outer) end
    return with_children(inner, branch(key, value, left, inner.left), with_children(right, inner.right, outer))
  end
  return branch(key, value, left, right)
end

local function ref(before, tree, key, default)
  if not tree then return default end
  if before(key, tree.key) then return ref(before, tree.left, key, default) end
  if before(tree.key, key) then return ref(before, tree.right, key, default) end
  return tree.value
end

local function update(before, root, key, change, default)
  local function descend(tree)
    if not tree then return branch(key, change(default), false, false) end
    local here, value = tree.key, tree.value
    if before(key, here) then return balance(here, value, descend(tree.left), tree.right) end
    if before(here, key) then return balance(here, value, tree.left, descend(tree.right)) end
    return branch(key, change(value), tree.left, tree.right)
  end
  return descend(root)
end

local function set(before, tree, key, value) return update(before, tree, key, function() return value end, false) end

local function leftmost(tree) return tree.left and leftmost(tree.left) or tree end

local function delete(before, tree, key)
  if not tree then return false end
  local here, left, right = tree.key, tree.left, tree.right
  if before(key, here) then return balance(here, tree.value, delete(before, left, key), right) end
  if before(here, key) then return balance(here, tree.value, left, delete(before, right, key)) end
  if not right then return left end
  local successor = leftmost(right)
  return balance(successor.key, successor.value, left, delete(before, right, successor.key))
end

local function fold(f, seed, tree)
  if not tree then return seed end
  return fold(f, f(tree.key, tree.value, fold(f, seed, tree.left)), tree.right)
end

local function map(f, tree)
  return tree and branch(tree.key, f(tree.value), map(f, tree.left), map(f, tree.right))
end

local function filter(before, keep, tree)
  return fold(function(key, value, result) return keep(value) and result or delete(before, result, key) end, tree, tree)
end

local function union(before, combine, a, b)
  return fold(function(key, value, result)
    return update(before, result, key, function(old) return old and combine(old, value) or value end, false)
  end, a, b)
end

local function list_fold(f, seed, items)
  for i = 1, #items do seed = f(items[i], seed) end
  return seed
end

local function sales(count, seed)
  local result = {}
  for i = 1, count do
    result[i] = { seed % 701, seed % 53, seed % 97 }
    seed = seed * 16807 % 2147483647
  end
  return result
end

local function record_sale(sale, ledger)
  return update(less, ledger, sale[1], function(basket)
    return update(greater, basket, sale[2], function(sum) return sum + sale[3] end, 0)
  end, false)
end

local function add(a, b) return a + b end
local function odd(n) return n % 2 == 1 end
local function basket_total(basket) return fold(function(_, amount, sum) return amount + sum end, 0, basket) end

local function digest(tree)
  return fold(function(key, value, sum) return (sum * 31 + key + value) % 1000003 end, 0, tree)
end

local function report(seed)
  local spring = list_fold(record_sale, false, sales(2000, seed))
  local summer = list_fold(record_sale, spring, sales(2000, seed + 1000))
  local before = map(basket_total, spring)
  local growth = fold(function(customer, basket, result)
    return set(less, result, customer, basket_total(basket) - ref(less, before, customer, 0))
  end, false, summer)
  local products = fold(function(_, basket, all) return union(greater, add, all, basket) end, false, summer)
  return digest(filter(less, odd, growth)) + digest(products)
end

local rounds = 18
local total = 0
for i = 1, rounds do total = total + report(i) end
print(total)
