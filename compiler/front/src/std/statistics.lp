-- A topic of `std`.

-- # Reading a `Dist`

-- | The outcomes in ascending order, each with its weight.
def entries d = _entries d

-- | All the weights, combined by `||`.
def total d = _total d

-- | The weight of one outcome, or `zero` if it is absent.
def weightOf x d = _weightOf x d

-- | Each weight over the total. In `tropical` this subtracts, and amplitudes are divided by their norm.
def normalise d = _normalise d

-- | The outcomes whose weight is not `zero`.
def prune d = _prune d

-- | The same weights, as one run for each outcome, with no trail.
def merged d = _collect (entries d)

-- | The weight that changes no sum: `[inf]` in `tropical`.
def zero = _zero

-- # Statistics
-- | Each divides by the total, so the `Dist` need not be normalised.

-- | The share of the outcomes that pass the test.
def probability test d = total (_collect (filter (\(x, _). test x) (entries d))) / _divisor d

-- | The probability of each value of `f x`. Amplitudes count by their squared magnitudes.
def chances f d =
  let masses = _collect (map (\(x, w). (f x, _chance w)) (entries d)) in
  let whole = _divisor masses in
  map (\(y, w). (y, w / whole)) (entries masses)

-- | The expected value of `f x`.
def expect f d = fold (\earlier (x, w). earlier + w * f x) (0 : Top) (entries d) / _divisor d

-- The two signs are summed apart, since `nat` has no negative numbers.
-- | The expected outcome.
def mean (d : Dist number) =
  expect (\x. if x < 0 then 0 else x) d - expect (\x. if x < 0 then (-x : number) else 0) d

-- | The expected square of the distance from the mean.
def variance (d : Dist number) = let centre = mean d in expect (\x. (x - centre) ^ 2) d

-- The first outcome at which the weights so far pass the test.
def rec _reaching test (earlier : Top) rest = case rest of {
  | [] -> _refuse "`quantile` needs weights that are not negative" earlier
  | (x, w) :: later -> if test (earlier + w) then x else _reaching test (earlier + w) later }

-- Each half is counted from its own end, where the shares have their full precision.
-- | The least outcome whose share up to it is at least `q`. In a floating domain, a share within rounding of `q` counts.
def quantile q d =
  let share = _asChance q in
  let whole = _divisor d in
  let slack = if _isFloating then 1 / 1000000000000 else 0 in
  if share + share <= 1 then _reaching (\below. below >= share * whole * (1 - slack)) 0 (entries d)
  else _reaching (\above. above > (1 - share) * whole * (1 + slack)) 0 (reverse (entries d))

-- | The outcome of the greatest weight, and of several the least.
def mode d = case maximumBy snd (entries (prune d)) of {
  | Some (x, _) -> x
  | None -> _refuse "`mode` needs an outcome with some weight" d }

-- | The entropy, in nats.
def entropy d = sum (map (\(_, p). -(p * log p)) (entries (prune (normalise d))))

-- The expected visits to each state, from `start` until the chain is back there.
def rec _visits step start = return start || do {
  state <- _visits step start;
  next <- step state;
  if next == start then {} else return next }

-- | The long-run share of each state, for a chain that goes from `s` to `step s` and always returns to `start`.
def stationary step start = merged (normalise (_visits step start))
