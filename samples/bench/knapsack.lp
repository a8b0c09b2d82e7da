-- Lists with map, zip and fold: the best load of a knapsack of capacity 2,000, from 14,000 items.
-- Prints: 399838
import std
def capacity = 2000
def next seed = seed * 48271 % 2147483647
def draw (seed, items) =
  let other = next seed in (next other, (1 + seed % 100, 1 + other % 1000) :: items)
def items = snd (iter 14000 draw (1, []))

-- A row holds the best value for each capacity, from 0 up.
def consider row (weight, value) =
  let better = map (\(without, rest). max without (rest + value)) (zip (drop weight row) row) in
  append (take weight row) better

def main = fold max 0 (fold consider (map (\_. 0) [0..capacity]) items)
