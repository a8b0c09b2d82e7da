-- Craps, played to the end. The first throw wins on 7 or 11, and loses on 2, 3 or 12. Any other sum
-- is the point, which must come again before a 7. The shooter wins 244 games in 495.
--
--   lpc run samples/craps.lp
--   lpc run samples/craps.lp -e chase 4

scalars real
import std

data Game = Won | Lost

def throw = do { a <- uniform [1..6]; b <- uniform [1..6]; return (a + b) }

-- There is no bound on the throws: the call depends on itself, and is solved as an equation.
def rec chase point = do {
  sum <- throw;
  if sum == point then return Won else if sum == 7 then return Lost else chase point }

def main = do {
  first <- throw;
  case first of {
    | 7 -> return Won
    | 11 -> return Won
    | 2 -> return Lost
    | 3 -> return Lost
    | 12 -> return Lost
    | point -> chase point } }
