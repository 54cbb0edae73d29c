-- The twin of staged.scm. A node is a number, a name, or an array that starts with its kind.
local floor = math.floor
local functions = {}

local function function_cell(name)
  functions[name] = functions[name] or {}
  return functions[name]
end

local function slot_of(name, scope)
  for index, other in ipairs(scope) do
    if other == name then return index end
  end
  error("unknown variable " .. name)
end

local function filled(size)
  local result = {}
  for i = 1, size do result[i] = 0 end
  return result
end

local operators = {
  ["+"] = function(a, b) return a + b end,
  ["-"] = function(a, b) return a - b end,
  ["*"] = function(a, b) return a * b end,
  ["/"] = function(a, b) return floor(a / b) end,
  ["%"] = function(a, b) return a % b end,
  ["<"] = function(a, b) return a < b end,
  [">"] = function(a, b) return a > b end,
  ["="] = function(a, b) return a == b end,
  at = function(array, index) return array[index + 1] end,
}

local compile

local function compile_operator(operator, left, right, scope)
  local a = compile(left, scope)
  if type(right) == "number" then return function(frame) return operator(a(frame), right) end end
  local b = compile(right, scope)
  return function(frame) return operator(a(frame), b(frame)) end
end

local function compile_block(nodes, first, scope)
  local head = compile(nodes[first], scope)
  if first == #nodes then return head end
  local tail = compile_block(nodes, first + 1, scope)
  return function(frame)
    head(frame)
    return tail(frame)
  end
end

local function compile_call(node, scope)
  local cell, arguments = function_cell(node[1]), {}
  for i = 2, #node do arguments[i - 1] = compile(node[i], scope) end
  return function(frame) return cell.code(arguments, frame) end
end

local function for_to_while(node)
  local name = node[2]
  local loop = { "while", { "<", name, node[4] } }
  for i = 5, #node do loop[#loop + 1] = node[i] end
  loop[#loop + 1] = { "set", name, { "+", name, 1 } }
  return { "block", { "set", name, node[3] }, loop }
end

function compile(node, scope)
  local function part(n) return compile(node[n + 1], scope) end
  if type(node) == "number" then return function() return node end end
  if type(node) == "string" then
    local slot = slot_of(node, scope)
    return function(frame) return frame[slot] end
  end
  local kind = node[1]
  if operators[kind] then
    return compile_operator(operators[kind], node[2], node[3], scope)
  elseif kind == "set" then
    local slot, value = slot_of(node[2], scope), part(2)
    return function(frame) frame[slot] = value(frame) end
  elseif kind == "array" then
    local size = part(1)
    return function(frame) return filled(size(frame)) end
  elseif kind == "put" then
    local array, index, value = part(1), part(2), part(3)
    return function(frame) array(frame)[index(frame) + 1] = value(frame) end
  elseif kind == "if" then
    local test, yes, no = part(1), part(2), part(3)
    return function(frame)
      if test(frame) then return yes(frame) else return no(frame) end
    end
  elseif kind == "and" then
    local left, right = part(1), part(2)
    return function(frame) return left(frame) and right(frame) end
  elseif kind == "block" then
    return compile_block(node, 2, scope)
  elseif kind == "while" then
    local test, body = part(1), compile_block(node, 3, scope)
    return function(frame)
      while test(frame) do body(frame) end
    end
  elseif kind == "for" then
    return compile(for_to_while(node), scope)
  end
  return compile_call(node, scope)
end

-- The scope has the parameters, and then the other locals.
local function install(name, scope, statements)
  local size, body = #scope, compile_block(statements, 1, scope)
  function_cell(name).code = function(arguments, caller)
    local frame = filled(size)
    for slot = 1, #arguments do frame[slot] = arguments[slot](caller) end
    return body(frame)
  end
end

install("choose", { "n", "k" }, {
  { "if", { "and", { ">", "k", 0 }, { "<", "k", "n" } },
    { "+", { "choose", { "-", "n", 1 }, { "-", "k", 1 } }, { "choose", { "-", "n", 1 }, "k" } }, 1 },
})
install("collatz", { "n", "steps" }, {
  { "while", { ">", "n", 1 },
    { "if", { "=", { "%", "n", 2 }, 0 },
      { "set", "n", { "/", "n", 2 } },
      { "set", "n", { "+", { "*", "n", 3 }, 1 } } },
    { "set", "steps", { "+", "steps", 1 } } },
  "steps",
})
install("sort", { "items", "size", "i", "j", "item" }, {
  { "for", "i", 1, "size",
    { "set", "item", { "at", "items", "i" } },
    { "set", "j", "i" },
    { "while", { "and", { ">", "j", 0 }, { ">", { "at", "items", { "-", "j", 1 } }, "item" } },
      { "put", "items", "j", { "at", "items", { "-", "j", 1 } } },
      { "set", "j", { "-", "j", 1 } } },
    { "put", "items", "j", "item" } },
})
install("main", { "seed", "items", "i", "total" }, {
  { "set", "items", { "array", 200 } },
  { "for", "i", 0, 200, { "put", "items", "i", { "collatz", { "+", { "*", "seed", 200 }, "i" } } } },
  { "sort", "items", 200 },
  { "for", "i", 0, 200, { "set", "total", { "%", { "+", { "*", "total", 7 }, { "at", "items", "i" } }, 1000003 } } },
  { "+", "total", { "choose", 15, 7 } },
})

local rounds = 25
local total = 0
for i = 0, rounds - 1 do total = total + compile({ "main", i }, {})({}) end
print(total)
