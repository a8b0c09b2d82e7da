-- A topic of `std`.

-- # Making a `Dist`

-- | The one outcome `x`, with weight one.
def return x = {x: ()}

-- | `True` with chance `p`, from 0 to 1. A side of weight zero is left out.
def flip p = _flip p

-- | Each of n elements with weight 1/n, and `{}` for `[]`.
def uniform xs =
  let n = length xs in if n == 0 then {} else let w = 1 / n in _collect (map (\x. (x, w)) xs)

-- | Each element with weight one.
def choose xs = _collect (map (\x. (x, ())) xs)

-- | Each outcome with its weight, which is not normalised. Equal outcomes add.
def weighted (list : List (A /\ number)) = _collect (map (\(x, w). (x, (w : Top))) list)

-- | The outcomes 0, 1, … with these weights.
def categorical weights = weighted (enumerate weights)

-- | The number of successes in `n` trials.
def binomial n p = _prune (_collect (map (\k. (k, binomialMass n p k)) [0..max 0 n]))

-- | The number of marked items among `draws` that are taken without replacement.
def hypergeometric population marked draws =
  if marked < 0 or draws < 0 or max marked draws > population then
    _refuse "`hypergeometric` needs the marked and the draws to be from 0 to the population"
      (population, marked, draws)
  else
    -- Any chance would cancel. This one keeps each factor from underflowing.
    let p = if population > _fewTrials then draws / population else 1 / 2 in
    let whole = binomialMass population p draws in
    let mass k =
      binomialMass marked p k * binomialMass (population - marked) p (draws - k) / whole in
    _collect (map (\k. (k, mass k)) [max 0 (draws + marked - population)..min marked draws])

-- | The sum of `n` independent draws from `d`.
def sumOf n (d : Dist number) =
  iter n (\sums. do { earlier <- sums; x <- d; return (earlier + x) }) (return 0)

-- | The outcomes of a weighted value that holds no pair, such as `0.3 * Sun || 0.7 * Rain`.
def spread v = _spread v

-- | `do { x <- d; f x }`, but `x` is in no trail.
def bind d f = do { x <- d; f x }

-- # Conditions

-- | Keeps the runs in which `b` holds.
def observe b = if b then return () else {}

-- | Scales the run by `w`.
def weigh w = {(): w}

-- | Draws from `d`, and observes that it gave `x`.
def yields d x = _yields d x

-- # Loops

-- | Threads a state through the list: each step draws the next state from `f state x`.
def steps f start xs = fold (\states x. do { state <- states; f state x }) (return start) xs

-- | Runs the statement `f x` for each element.
def for xs f = fold (\earlier x. do { earlier; _statement (f x) }) (return ()) xs

-- | `n` independent draws from `d`, as a list.
def repeat n d = iter n (\later. do { x <- d; xs <- later; return (x :: xs) }) (return [])

-- | Draws an integer from `d`, gives `f` the number that its bits at these positions spell, and puts each outcome of `f` in their place. The first position is the lowest bit of that number.
def onBits positions f d =
  if length (unique positions) < length positions or any (\bit. bit < 0 or bit > 62) positions then
    _refuse "`onBits` needs distinct positions from 0 to 62" positions
  else
    let masks = map (\bit. _intPower 2 bit) positions in
    let fromHighest = reverse masks in
    let read state = fold (\bits mask. 2 * bits + div state mask % 2) 0 fromHighest in
    let placed bits = case fold (\(rest, state) mask. (div rest 2, state + (rest % 2) * mask))
      (bits, 0) masks of {
      | (0, state) -> state
      | _ -> _refuse "`onBits` needs outcomes that fit in its positions" bits } in
    do {
      state <- d;
      let old = read state;
      let others = state - placed old;
      new <- f old;
      return (others + placed new) }
