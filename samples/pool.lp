-- A dice pool: throw some six-sided dice, and add up the highest few. Four dice, keeping three, is
-- a common way to roll a character's abilities, and averages 15869/1296.
--
--   lpc run samples/pool.lp 4 3 --format table
--   lpc run samples/pool.lp -e 'mean (main 40 3)' --scalars real

scalars rational
import std

-- Only the dice worth keeping are remembered, in order, so forty dice cost ten times what four do.
def throwOneMore keep kept = do {
  face <- uniform [1..6];
  return (take keep (reverse (sort (face :: kept)))) }

def main dice keep = do {
  kept <- steps (\kept _. throwOneMore keep kept) [] [1..dice];
  return (sum kept) }
