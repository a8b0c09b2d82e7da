-- Tabled recursion: the edit distance of two sequences of 1,200 letters.
-- Prints: 631
scalars tropical
import std
def letters seed =
  snd (iter 1200 (\(s, xs). let t = (s * 75 + 74) % 65537 in (t, t % 4 :: xs)) (seed, []))
def rec align xs ys : Dist Top = case (xs, ys) of {
  | ([], []) -> return ()
  | (_ :: xr, []) -> 1 * align xr ys
  | ([], _ :: yr) -> 1 * align xs yr
  | (x :: xr, y :: yr) ->
      1 * align xr ys || 1 * align xs yr || (if x == y then 0 else 1) * align xr yr }
def main = total (align (letters 1) (letters 2))
