-- The left-recursive grammar E → E - E | digit, written as it is said. Each parse of a text has a
-- value, and the weights count the parses that give it. Five digits have 14, a Catalan number.
--
--   lpc run samples/ambiguity.lp '"8-4-2"'
--   lpc run samples/ambiguity.lp -e '\text. total (main text)' '"1-1-1-1-1-1-1-1-1-1-1-1-1-1-1-1"'

scalars nat
import std

-- A parser takes a text, and gives each value with what is left of the text.
def digit text = case text of {
  | [] -> {}
  | first :: rest -> do {
      (symbol, value) <- choose (zip "0123456789" [0..9]);
      observe (symbol == first);
      return (value, rest) } }

def minus text = case text of { '-' :: rest -> return rest | _ -> {} }

def rec expression text = digit text || do {
  (left, afterLeft) <- expression text;
  afterMinus <- minus afterLeft;
  (right, rest) <- expression afterMinus;
  return (left - right, rest) }

def main text = do { (value, rest) <- expression text; observe (rest == ""); return value }
