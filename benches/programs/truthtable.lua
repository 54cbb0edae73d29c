-- Counts the assignments that satisfy a formula of logic, in two ways: by evaluating it under each
-- association list of values, and by fixing one variable after another and simplifying.

-- A formula is "true", "false", a variable, { "not", a }, { "and", a, b } or { "or", a, b }.
local function negate(a)
  if a == "true" then return "false" end
  if a == "false" then return "true" end
  return { "not", a }
end

local function both(a, b)
  if a == "false" or b == "false" then return "false" end
  if a == "true" then return b end
  if b == "true" then return a end
  return { "and", a, b }
end

local function either(a, b)
  if a == "true" or b == "true" then return "true" end
  if a == "false" then return b end
  if b == "false" then return a end
  return { "or", a, b }
end

local function differ(a, b) return either(both(a, negate(b)), both(negate(a), b)) end

-- Of any three neighbours in the row, the first two differ or the third holds.
local function rule(names, i)
  if i + 2 > #names then return "true" end
  return both(either(differ(names[i], names[i + 1]), names[i + 2]), rule(names, i + 1))
end

-- Bindings are nil or { { name, value }, bindings }.
local function lookup(name, bindings)
  while bindings[1][1] ~= name do bindings = bindings[2] end
  return bindings[1][2]
end

local function holds(formula, bindings)
  if type(formula) == "string" then return lookup(formula, bindings) end
  if formula[1] == "not" then return not holds(formula[2], bindings) end
  if formula[1] == "and" then return holds(formula[2], bindings) and holds(formula[3], bindings) end
  return holds(formula[2], bindings) or holds(formula[3], bindings)
end

local function count_by_table(formula, names, i, bindings, total)
  if i > #names then return holds(formula, bindings) and total + 1 or total end
  total = count_by_table(formula, names, i + 1, { { names[i], false }, bindings }, total)
  return count_by_table(formula, names, i + 1, { { names[i], true }, bindings }, total)
end

-- The formula with a value in place of a variable, simplified.
local function fix(formula, name, value)
  if type(formula) == "string" then return formula == name and value or formula end
  if formula[1] == "not" then return negate(fix(formula[2], name, value)) end
  if formula[1] == "and" then return both(fix(formula[2], name, value), fix(formula[3], name, value)) end
  return either(fix(formula[2], name, value), fix(formula[3], name, value))
end

local function count_by_fixing(formula, names, i, total)
  if formula == "false" then return total end
  if i > #names then return total + 1 end
  total = count_by_fixing(fix(formula, names[i], "false"), names, i + 1, total)
  return count_by_fixing(fix(formula, names[i], "true"), names, i + 1, total)
end

local variables = { "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m" }
local row, total = {}, 0
for i, name in ipairs(variables) do row[i] = name end
-- Each round moves the first variable of the row to its end.
for _ = 1, 8 do
  local formula = rule(row, 1)
  total = count_by_fixing(formula, variables, 1, count_by_table(formula, variables, 1, nil, total))
  table.insert(row, table.remove(row, 1))
end
print(total)
