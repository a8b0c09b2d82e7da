-- Levenshtein's distance: the fewest insertions, deletions and substitutions that turn one word
-- into another. Equal calls are computed once, so this recursion is the usual dynamic program.
--
--   lpc run samples/edit.lp '"kitten"' '"sitting"'

scalars tropical
import std

-- Here `||` keeps the cheaper of two, and `1 *` adds one to the cost.
def rec edits from to = case (from, to) of {
  | ([], []) -> return ()
  | (_ :: rest, []) -> 1 * edits rest []
  | ([], _ :: rest) -> 1 * edits [] rest
  | (a :: fromRest, b :: toRest) ->
      (if a == b then 0 else 1) * edits fromRest toRest || 1 * edits fromRest to
      || 1 * edits from toRest }

def main (from : String) to = total (edits from to)
