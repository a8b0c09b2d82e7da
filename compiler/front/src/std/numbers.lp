-- A topic of `std`.

-- # Numbers

-- | A number without its sign.
def abs (n : number) = if n < 0 then -n else n

-- | The quotient, rounded down.
def div a b = _quotient a b

-- | The sum, from the left.
def sum xs = fold (\a x. a + x) 0 xs

-- | The product, from the left. In `tropical` it is for `Int`s alone.
def product xs = fold (\a x. a * x) 1 xs

-- | The greatest integer that is not above `w`.
def floor w = _floor w

-- | The least integer that is not below `w`.
def ceiling w = let n = floor w in if n < w then n + 1 else n

def _roundHalfUp w = let n = floor w in let rest = w - n in if rest + rest < 1 then n else n + 1

-- | The nearest integer. Halves go away from zero.
def round w = if w < 0 then -(_roundHalfUp (-w)) else _roundHalfUp w

-- | n!, as a weight.
def factorial (n : Int) =
  if n < 0 then _refuse "`factorial` needs a number that is not negative" n
  else fold (\(a : Top) k. a * k) 1 [1..n]

-- | The ways to choose `k` of `n`, as a weight. It is 0 unless `k` is from 0 to `n`.
def combinations n k = _combinations n k

-- | `n` evenly spaced numbers, with both ends.
def grid (low : Top) (high : Top) n =
  map (\k. if k == 0 then low else if k == n - 1 then high else low + (high - low) * k / (n - 1))
    [0..n - 1]

-- # Functions on weights
-- | These are for `real`, `prob`, `viterbi`, `tropical` and `complex`. `quantum` has `sqrt` and `conjugate`. A result outside the domain fails the run.

-- | The square root.
def sqrt w = _sqrt w

-- | e to the power `w`.
def exp w = _exp w

-- | The natural logarithm.
def log w = _log w

-- | The sine, of an angle in radians.
def sin w = _sin w

-- | The cosine.
def cos w = _cos w

-- | The tangent.
def tan w = _tan w

-- | The error function, of a real number.
def erf w = _erf w

-- | The logarithm of the gamma function's size, at a real number. `logGamma (n + 1)` is `log (factorial n)`.
def logGamma w = _logGamma w

-- | The complex conjugate.
def conjugate w = _conjugate w
