-- Numbers in unary. One value holds a whole distribution: `Z(p) || S(Z(q))` gives 0 the weight p
-- and 1 the weight q.

data Nat = Z | S Nat

-- On distributions, this is their convolution.
def rec add m n = case m of { Z -> n | S smaller -> S (add smaller n) }

def rec total n = case n of { Z -> 1 | S smaller -> total smaller }
def rec mean n = case n of { Z -> 0 | S smaller -> total smaller || mean smaller }

-- The weight that the distribution `n` gives to the number `k`.
def rec weightOf k n =
  case k of {
    | Z -> case n of { Z -> 1 | S _ -> 0 }
    | S j -> case n of { Z -> 0 | S m -> weightOf j m } }
