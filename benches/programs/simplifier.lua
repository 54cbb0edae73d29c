-- Builds random formulas in x and y, differentiates and simplifies them, and evaluates the results.
local MODULUS = 10007

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local function constant(value) return { kind = "constant", value = value } end
local function variable(name) return { kind = "variable", name = name } end
local function operation(kind, left, right) return { kind = kind, left = left, right = right } end

local function random_leaf()
  local choice = random(6)
  if choice < 2 then return variable("x") end
  if choice == 2 then return variable("y") end
  return constant(random(4))
end

local function random_formula(depth)
  if depth == 0 or random(10) == 0 then return random_leaf() end
  local kind = random(2) == 0 and "sum" or "product"
  local left = random_formula(depth - 1)
  local right = random_formula(depth - 1)
  return operation(kind, left, right)
end

local function derive(node, name)
  local kind = node.kind
  if kind == "constant" then return constant(0) end
  if kind == "variable" then return constant(node.name == name and 1 or 0) end
  local left, right = derive(node.left, name), derive(node.right, name)
  if kind == "sum" then return operation("sum", left, right) end
  return operation("sum", operation("product", left, node.right), operation("product", node.left, right))
end

local function is_leaf(node) return node.kind == "constant" or node.kind == "variable" end
local function is_value(node, value) return node.kind == "constant" and node.value == value end

-- All arithmetic is modular, so that numbers stay small.
local function combine(kind, a, b)
  if kind == "sum" then return (a + b) % MODULUS end
  return a * b % MODULUS
end

-- Folds constants, and drops the zeros and ones that differentiation leaves behind.
local function simplify(node)
  if is_leaf(node) then return node end
  local kind, left, right = node.kind, simplify(node.left), simplify(node.right)
  local neutral = kind == "sum" and 0 or 1
  if left.kind == "constant" and right.kind == "constant" then
    return constant(combine(kind, left.value, right.value))
  end
  if is_value(left, neutral) then return right end
  if is_value(right, neutral) then return left end
  if kind == "product" and (is_value(left, 0) or is_value(right, 0)) then return constant(0) end
  return operation(kind, left, right)
end

local function evaluate(node, bindings)
  if node.kind == "constant" then return node.value end
  if node.kind == "variable" then return bindings[node.name] end
  return combine(node.kind, evaluate(node.left, bindings), evaluate(node.right, bindings))
end

local function size(node)
  if is_leaf(node) then return 1 end
  return 1 + size(node.left) + size(node.right)
end

local checksum = 0
for round = 1, 1000 do
  local slope = simplify(derive(random_formula(7), "x"))
  checksum = checksum + size(slope)
  for x = 1, 4 do
    checksum = (checksum * 31 + evaluate(slope, { x = x, y = round })) % 1000003
  end
end
print(checksum)
