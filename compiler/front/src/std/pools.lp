-- A topic of `std`.

-- # Pools
-- | A pool is `n` independent throws of `d`, in no order. Its cost is polynomial in `n`, since no throws are listed.

-- Many throws would overflow a floating coefficient. They are then weighed as independent Poisson counts, one for each
-- outcome, and `_rescaled` divides by the chance that those add up to `n`.
def _isLarge (n : Int) (whole : Top) = _isFloating and n > _fewTrials and whole > 0

-- The weight with which `hits` of the throws that are left fall on an outcome of this weight.
def _hits n whole (weight : Top) left hits =
  if _isLarge n whole then if _isFloating then _poisson (n * weight / whole) hits else 0
  else combinations left hits * weight ^ hits

def _rescaled n whole d =
  if _isLarge n whole then if _isFloating then (whole ^ n / _poisson n n) * d else d else d

-- | Goes through the outcomes from the greatest down, and threads a state by `f state outcome count`, where `count` throws show that outcome. Counts of 0 are included.
def pool (n : Int) d f start =
  let n = max 0 n in
  let whole = total d in
  let step states (position, outcome, weight) =
    let possible left = if position == 0 then [left] else [0..left] in
    let counts left =
      _collect (map (\hits. (hits, _hits n whole weight left hits)) (possible left)) in
    let table = tabulate counts [0..n] in
    do {
      (left, state) <- states;
      hits <- table ! left;
      return (left - hits, f state outcome hits) } in
  let ends = fold step (return (n, start)) (reverse (enumerate (entries d))) in
  _rescaled n whole do { (left, state) <- ends; observe (left == 0); return state }

-- The sum of the `k` throws that come first in this order of the outcomes. `sums ! j` is the `Dist` of the sum where
-- `j` throws are kept so far. Once all are, the other throws may fall on any later outcome.
def _sumFirst (k : Int) (n : Int) (outcomes : List (number /\ Top)) =
  let n = max 0 n in
  let k = min k n in
  let tails = reverse (scan (\later (_, weight). later + weight) 0 (reverse outcomes)) in
  let whole = orElse 0 (nth 0 tails) in
  let step sums ((outcome, weight), later) =
    let ways used hits = _hits n whole weight (n - used) hits in
    let elsewhere = tabulate (\left. _hits n whole later left left) [0..n] in
    let filling used =
      sum (map (\hits. ways used hits * elsewhere ! (n - used - hits)) [k - used..n - used]) in
    let way kept used =
      if kept < k then ways used (kept - used) else if used < k then filling used else 1 in
    let keeping kept = do {
      used <- _collect (map (\used. (used, way kept used)) [0..kept]);
      let gain = (kept - used) * outcome;
      earlier <- sums ! used;
      return (earlier + gain : number) } in
    tabulate keeping [0..k] in
  let none = tabulate (\kept. if kept == 0 then return 0 else {}) [0..k] in
  if k <= 0 then whole ^ n * return 0
  else _rescaled n whole (fold step none (zip outcomes (drop 1 tails)) ! k)

-- | The sum of the `k` highest of `n` throws.
def sumHighest k n d = _sumFirst k n (reverse (entries d))

-- | The sum of the `k` lowest.
def sumLowest k n d = _sumFirst k n (entries d)
