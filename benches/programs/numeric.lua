-- The twin of numeric.scm. Arrays count from 1.
local cos, floor, pi, sin = math.cos, math.floor, math.pi, math.sin

-- f is given indices from 0, as in Scheme.
local function tabulate(size, f)
  local result = {}
  for i = 1, size do result[i] = f(i - 1) end
  return result
end

local function swap(v, i, j) v[i], v[j] = v[j], v[i] end
local function nearest_integer(x) return floor(x + 0.5) end
local function noise(i, j) return 1.0 + (i + 3) * (i + j + 7) * (j + 11) % 97 end

local function reverse_bits(i, size)
  local bit, result = 1, 0
  while bit < size do
    bit, i, result = bit * 2, floor(i / 2), result * 2 + i % 2
  end
  return result
end

local function fft(re, im, sign)
  local size, half = #re, 1
  for i = 1, size do
    local j = reverse_bits(i - 1, size) + 1
    if i < j then
      swap(re, i, j)
      swap(im, i, j)
    end
  end
  while half < size do
    for k = 0, half - 1 do
      local theta = sign * pi * k / half
      local wr, wi = cos(theta), sin(theta)
      for i = k + 1, size, 2 * half do
        local j = i + half
        local tr, ti = wr * re[j] - wi * im[j], wr * im[j] + wi * re[j]
        re[j], im[j] = re[i] - tr, im[i] - ti
        re[i], im[i] = re[i] + tr, im[i] + ti
      end
    end
    half = half * 2
  end
end

local function convolution(size, seed)
  local re, im = tabulate(size, function(i) return noise(i, seed) end), {}
  for i = 1, size do im[i] = 0.0 end
  fft(re, im, -1.0)
  for i = 1, size do
    local a, b = re[i], im[i]
    re[i], im[i] = a * a - b * b, 2.0 * a * b
  end
  fft(re, im, 1.0)
  local sum = 0
  for i = 1, size do sum = (sum * 3 + nearest_integer(re[i] / size)) % 1000003 end
  return sum
end

local function make_tableau(rows, columns, seed)
  return tabulate(rows + 1, function(i)
    return tabulate(columns + 1, function(j)
      if i == rows then return j == columns and 0.0 or -100.0 - noise(j, seed) end
      if j == columns then return 5000.0 + noise(seed, i) end
      return noise(i + seed, j * 5)
    end)
  end)
end

local function pivot(tableau, p, q)
  local source = tableau[p]
  local width, inverse = #source, 1.0 / source[q]
  source[q] = 1.0
  for j = 1, width do source[j] = source[j] * inverse end
  for i = 1, #tableau do
    if i ~= p then
      local row = tableau[i]
      local factor = row[q]
      row[q] = 0.0
      for j = 1, width do row[j] = row[j] - factor * source[j] end
    end
  end
end

local function maximise(tableau, rows, columns)
  local function cell(i, j) return tableau[i][j] end
  local function ratio(i, q) return cell(i, columns + 1) / cell(i, q) end
  local function entering()
    local best = 1
    for j = 2, columns do
      if cell(rows + 1, j) < cell(rows + 1, best) then best = j end
    end
    return best
  end
  local function leaving(q)
    local best = false
    for i = 1, rows do
      if cell(i, q) > 1e-9 and (not best or ratio(i, q) < ratio(best, q)) then best = i end
    end
    return best
  end
  local q = entering()
  while cell(rows + 1, q) <= -1e-9 do
    pivot(tableau, leaving(q), q)
    q = entering()
  end
  return cell(rows + 1, columns + 1)
end

local function centre_temperature(size, sweeps, edge)
  local plate = tabulate(size * size, function(k) return k < size and edge or 0.0 end)
  for _ = 1, sweeps do
    for i = 1, size - 2 do
      for j = 2, size - 1 do
        local k = i * size + j
        plate[k] = 0.45 * (plate[k - 1] + plate[k + 1] + plate[k - size] + plate[k + size]) - 0.8 * plate[k]
      end
    end
  end
  return plate[floor(size * size / 2) + 1]
end

local function one_round(i)
  return convolution(2048, i) + nearest_integer(maximise(make_tableau(40, 60, i), 40, 60))
    + nearest_integer(centre_temperature(31, 40, 1000.0 + i))
end

local rounds = 20
local total = 0
for i = 0, rounds - 1 do total = total + one_round(i) end
print(total)
