-- The dice game Pig, with both players at their best. A turn goes on until the player holds, and banks its sum, or
-- throws a one, and loses it. How often does the first player win? To 100, Neller and Presser (2004) give 53.06%.
--
--   lpc run samples/pig.lp 20
--   lpc run samples/pig.lp -e 'holdsAt 30 0 0'   the sum at which to hold in the first turn of a game to 30
--   lpc run samples/pig.lp 5 --scalars rational

scalars real
import std

def die = uniform [1..6]

-- The chance that the player whose turn it is wins. It depends on itself, since both may throw a one.
def rec win goal mine theirs turn : Real =
  if mine + turn >= goal then 1
  else if turn == 0 then rolling goal mine theirs turn
  else max (rolling goal mine theirs turn) (1 - win goal theirs (mine + turn) 0)

def rec rolling goal mine theirs turn : Real =
  expect (\d. if d == 1 then 1 - win goal theirs mine 0 else win goal mine theirs (turn + d)) die

def holdsAt goal mine theirs =
  let holds turn =
    mine + turn >= goal or 1 - win goal theirs (mine + turn) 0 > rolling goal mine theirs turn in
  minimum (filter holds [2..goal])

def main goal = win goal 0 0 0
