-- A little of everything: the parser, closures, strings, tables, errors, coroutines and the collector.
local Stack = {}
Stack.__index = Stack

function Stack.new() return setmetatable({ size = 0 }, Stack) end

function Stack:push(item)
  self.size = self.size + 1
  self[self.size] = item
end

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local function round(number)
  local stack, low, high = Stack.new(), 1, 12
  for i = low, high do stack:push((i * 7919 + number) % 101 - 3 * i // 2 + 1) end
  table.sort(stack, function(a, b) return a > b end)
  local text, count = table.concat(stack, ","):gsub("%d+", function(digits) return ("%02x"):format(digits) end)
  local ok, message = pcall(error, { code = number })
  local next_square = coroutine.wrap(function()
    for i = 1, 3 do coroutine.yield(i * i) end
  end)
  local sum = load("local a, b, c = ... return a + b * c - (a ~ b) .. ''")(number, 2, 3)
  setmetatable({}, { __gc = function() end })
  return #text + count + message.code + next_square() + next_square() + fib(7) + #sum + (ok and 1 or 0)
end

local total = 0
for number = 1, rounds do total = total + round(number) end
collectgarbage()
print(total, math.floor(2.5 ^ 3), ("done"):upper())
