-- Cuts the text of a small program into tokens, character by character, and tallies them by kind.
local SAMPLE = "let total_1 = 0; # the running sum of all weights # "
  .. "while index <= 1250 do if weights[index] >= limit then "
  .. "total_1 = total_1 + weights[index] * 37; else print('too light', index); end "
  .. "index = index + 1; end return total_1 != 0; "
local KEYWORDS = { "let", "while", "do", "if", "then", "else", "end", "return" }
local KINDS = { "keyword", "name", "number", "string", "operator" }

local function is_digit(c) return c >= "0" and c <= "9" end
local function is_letter(c) return (c >= "a" and c <= "z") or c == "_" end
local function is_word_part(c) return is_letter(c) or is_digit(c) end
local function is_comparison(c) return c == "<" or c == ">" or c == "=" or c == "!" end

local function is_keyword(word)
  for _, keyword in ipairs(KEYWORDS) do
    if keyword == word then return true end
  end
  return false
end

-- The first place from start on whose character fails the test.
local function skip(text, start, test)
  local at = start
  while at <= #text and test(text:sub(at, at)) do at = at + 1 end
  return at
end

-- The place after the mark that closes a string or a comment.
local function skip_past(text, start, mark)
  return skip(text, start, function(c) return c ~= mark end) + 1
end

local function scan(text)
  local tokens, at = {}, 1
  local function emit(kind, stop)
    local word = text:sub(at, stop - 1)
    if kind == "name" and is_keyword(word) then kind = "keyword" end
    tokens[#tokens + 1] = { kind = kind, text = word }
    at = stop
  end
  while at <= #text do
    local c = text:sub(at, at)
    if c == " " then at = at + 1
    elseif c == "#" then at = skip_past(text, at + 1, "#")
    elseif c == "'" then emit("string", skip_past(text, at + 1, "'"))
    elseif is_digit(c) then emit("number", skip(text, at, is_digit))
    elseif is_letter(c) then emit("name", skip(text, at, is_word_part))
    elseif is_comparison(c) then emit("operator", skip(text, at, is_comparison))
    else emit("operator", at + 1) end
  end
  return tokens
end

-- How many characters the tokens of each kind have.
local function tally(tokens)
  local sizes = {}
  for _, token in ipairs(tokens) do sizes[token.kind] = (sizes[token.kind] or 0) + #token.text end
  return sizes
end

local function make_source(pass)
  local text = ""
  for copy = 1, 20 do text = text .. SAMPLE .. "let v" .. copy .. " = " .. pass * copy .. "; " end
  return text
end

local checksum = 0
for pass = 1, 170 do
  local sizes = tally(scan(make_source(pass)))
  for _, kind in ipairs(KINDS) do checksum = (checksum * 31 + sizes[kind]) % 1000003 end
end
print(checksum)
