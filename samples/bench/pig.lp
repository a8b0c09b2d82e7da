-- Decisions in cycles: Pig to 100, with both players at their best. It has 505,000 states.
-- Prints: 5306
scalars real
import std

def rec win mine theirs turn : Real =
  if mine + turn >= 100 then 1
  else
    let after d = if d == 1 then 1 - win theirs mine 0 else win mine theirs (turn + d) in
    let roll = expect after (uniform [1..6]) in
    if turn == 0 then roll else max roll (1 - win theirs (mine + turn) 0)

def main = round (10000 * win 0 0 0)
