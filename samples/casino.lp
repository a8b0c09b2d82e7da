-- A casino now and then swaps its fair die for a loaded one, and we see only the rolls. The figures
-- are those of Durbin, Eddy, Krogh and Mitchison, "Biological Sequence Analysis" (1998), chapter 3.
--
--   lpc run samples/casino.lp -e 'main tonight' --best 1              where the die was changed
--   lpc run samples/casino.lp -e 'main tonight' --marginals           how many rolls each die made
--   lpc run samples/casino.lp -e 'byRoll tonight' --marginals --format table    each die at each roll

scalars prob
import std

data Die = Fair | Loaded

def after previous = case previous of {
  | None        -> {Fair: 0.5, Loaded: 0.5}
  | Some Fair   -> {Fair: 0.95, Loaded: 0.05}
  | Some Loaded -> {Fair: 0.1, Loaded: 0.9} }

def faces die = case die of {
  | Fair   -> uniform [1..6]
  | Loaded -> {1: 0.1, 2: 0.1, 3: 0.1, 4: 0.1, 5: 0.1, 6: 0.5} }

def throw previous roll = do {
  die <- after previous;
  yields (faces die) roll;
  return (Some die) }

def main rolls = do { _ <- steps throw None rolls; return () }

-- Marginals add up the draws of one name, so this also draws the die with the number of its roll.
def byRoll rolls =
  let numbered = \previous (number, roll). bind (throw previous roll) \die. do {
    at <- return (number, orElse Fair die);
    return die } in
  do { _ <- steps numbered None (zip [1..length rolls] rolls); return () }

def tonight = [
  3, 1, 5, 2, 4, 1, 3, 2, 5, 4, 2, 1, 4, 3, 5,
  6, 6, 2, 6, 6, 6, 6, 1, 6, 6, 6, 6,
  2, 4, 1, 5, 3, 2, 4, 1, 3, 5, 4, 2, 1]
