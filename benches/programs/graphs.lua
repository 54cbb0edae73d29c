-- The twin of graphs.scm. Nodes count from 1, and a node's edges are a linked list.
local floor, min = math.floor, math.min

local function make_random(seed)
  return function(limit)
    seed = seed * 16807 % 2147483647
    return seed % limit
  end
end

local function filled(size, value)
  local result = {}
  for i = 1, size do result[i] = value end
  return result
end

local function random_graph(size, edges, seed)
  local graph, random = filled(size, false), make_random(seed)
  for _ = 1, edges do
    local from = random(size) + 1
    local to = random(size) + 1
    graph[from] = { target = to, weight = 1 + random(100), rest = graph[from] }
  end
  return graph
end

local function each_edge(f, edge)
  while edge do
    f(edge)
    edge = edge.rest
  end
end

local function sum_of_known(distances)
  local sum = 0
  for i = 1, #distances do sum = sum + (distances[i] or 0) end
  return sum
end

local function breadth_first(graph, start)
  local hops, queue, front, back = filled(#graph, false), filled(#graph, 0), 1, 1
  local function reach(node, count)
    if not hops[node] then hops[node], queue[back], back = count, node, back + 1 end
  end
  reach(start, 0)
  while front < back do
    local node = queue[front]
    each_edge(function(edge) reach(edge.target, hops[node] + 1) end, graph[node])
    front = front + 1
  end
  return hops
end

local function dijkstra(graph, start, edges)
  local distances, heap, size = filled(#graph, false), filled(edges + 1, false), 0
  local function key(i) return heap[i][1] end
  local function swap(i, j) heap[i], heap[j] = heap[j], heap[i] end
  local function sift_up(i)
    local parent = floor(i / 2)
    if i > 1 and key(i) < key(parent) then
      swap(i, parent)
      return sift_up(parent)
    end
  end
  local function sift_down(i)
    local left, right = 2 * i, 2 * i + 1
    local child = right <= size and key(right) < key(left) and right or left
    if child <= size and key(child) < key(i) then
      swap(i, child)
      return sift_down(child)
    end
  end
  local function push(distance, node)
    size = size + 1
    heap[size] = { distance, node }
    sift_up(size)
  end
  local function pop()
    swap(1, size)
    size = size - 1
    sift_down(1)
    return heap[size + 1]
  end
  push(0, start)
  while size > 0 do
    local entry = pop()
    local distance, node = entry[1], entry[2]
    if not distances[node] then
      distances[node] = distance
      each_edge(function(edge) push(distance + edge.weight, edge.target) end, graph[node])
    end
  end
  return distances
end

local function strong_components(graph)
  local order, low, open = filled(#graph, false), filled(#graph, 0), filled(#graph, false)
  local stack, counter, components = {}, 0, {}
  local function lower(node, value) low[node] = min(value, low[node]) end
  local function close(root)
    local members = {}
    repeat
      local node = table.remove(stack)
      open[node], members[#members + 1] = false, node
    until node == root
    return members
  end
  local function visit(node)
    order[node], low[node], open[node] = counter, counter, true
    counter = counter + 1
    stack[#stack + 1] = node
    each_edge(function(edge)
      local target = edge.target
      if not order[target] then
        visit(target)
        lower(node, low[target])
      elseif open[target] then
        lower(node, order[target])
      end
    end, graph[node])
    if low[node] == order[node] then components[#components + 1] = close(node) end
  end
  for node = 1, #graph do
    if not order[node] then visit(node) end
  end
  return components
end

local function count_islands(graph)
  local parents, islands = filled(#graph, false), #graph
  local function root(node)
    local parent = parents[node]
    if not parent then return node end
    local top = root(parent)
    parents[node] = top
    return top
  end
  local function join(a, b)
    if a ~= b then parents[a], islands = b, islands - 1 end
  end
  for node = 1, #graph do
    each_edge(function(edge) join(root(node), root(edge.target)) end, graph[node])
  end
  return islands
end

local function survey(seed)
  local graph = random_graph(3000, 9000, seed)
  return sum_of_known(breadth_first(graph, 1)) + sum_of_known(dijkstra(graph, 1, 9000))
    + #strong_components(graph) + count_islands(graph)
end

local rounds = 18
local total = 0
for i = 1, rounds do total = total + survey(i) end
print(total)
