-- A topic of `std`.

-- # Likelihoods
-- | Each gives a weight, to be used as in `weigh (poissonMass rate k)`. It is 0 where the value cannot occur, and a parameter outside its range fails the run. The binomial, geometric and negative binomial masses are exact in `rational`, and the others need `real`, `prob` or `viterbi`.

-- Rounding may put a chance just outside 0 to 1. Residues have no order, so any will do.
def _asChance (p : Top) =
  if 0 <= p and p <= 1 then p
  else if _hasResidues then p
  else if (if _isFloating then abs (p - max 0 (min 1 p)) <= 1 / 1000000000000 else False) then
    max 0 (min 1 p)
  else _refuse "this needs a chance from 0 to 1" p

-- Up to this many trials, a product of powers is accurate, and often exact.
def _fewTrials = 50

-- The binomial mass, for counts that need not be whole. Its three factors neither overflow nor cancel.
def _trials (successes : Top) (failures : Top) p =
  if _isFloating then
    let n = successes + failures in
    _poisson (n * p) successes * (_poisson (n * (1 - p)) failures / _poisson n n)
  else 0

-- | The chance of `k` events, where `rate` are expected.
def poissonMass rate (k : Int) =
  if rate < 0 then _refuse "`poissonMass` needs a rate that is not negative" rate
  else if k < 0 then 0
  else _poisson rate k

-- | The chance of `k` successes in `n` trials.
def binomialMass (n : Int) p (k : Int) =
  let p = _asChance p in
  if n < 0 then _refuse "a number of trials cannot be negative" n
  else if k < 0 or k > n then 0
  else if _isFloating and n > _fewTrials then _trials k (n - k) p
  else combinations n k * p ^ k * (1 - p) ^ (n - k)

-- | The chance of `k` failures before the first success.
def geometricMass p (k : Int) = if k < 0 then 0 else _asChance p * binomialMass k p 0

-- | The chance of `k` failures before success number `r`, which in a floating domain need not be whole.
def negativeBinomialMass (r : Top) p (k : Int) =
  if r <= 0 then _refuse "`negativeBinomialMass` needs a positive number of successes" r
  else if k < 0 then 0
  else if _isFloating then r / (r + k) * _trials r k (_asChance p)
  else if floor r == r then r / (r + k) * binomialMass (floor r + k) p (floor r)
  else _refuse "in an exact domain, `negativeBinomialMass` needs a whole number of successes" r

def _standardised centre (deviation : Top) x =
  if deviation <= 0 then _refuse "a normal distribution needs a positive deviation" deviation
  else (x - centre : Top) / deviation

-- | The density of the normal distribution with this mean and standard deviation.
def normalDensity mean deviation x =
  let z = _standardised mean deviation x in exp (-0.5 * z * z) / ([sqrt(2*pi)] * deviation)

-- | Its mass up to `x`.
def normalCdf mean deviation x = _normalCdf (_standardised mean deviation x)

-- | The density of a wait whose mean is `1 / rate`.
def exponentialDensity (rate : Top) (x : Top) =
  if rate < 0 then _refuse "`exponentialDensity` needs a rate that is not negative" rate
  else if x < 0 then 0
  else rate * exp (-(rate * x))

def _gamma (shape : Top) (rate : Top) (x : Top) =
  if x < 0 then 0
  else if shape >= 1 then rate * _poisson (rate * x) (shape - 1)
  else if x > 0 then _poisson (rate * x) shape / x * shape
  else
    _refuse "with a shape below 1 the density is infinite at this end, so it needs a value inside" x

-- | The density of the gamma distribution, whose mean is `shape / rate`.
def gammaDensity shape rate x =
  if shape <= 0 or rate <= 0 then
    _refuse "`gammaDensity` needs a positive shape and rate" (shape, rate)
  else _gamma shape rate x

-- | The density of the beta distribution, whose mean is `a / (a + b)`.
def betaDensity a b x =
  if a <= 0 or b <= 0 then _refuse "`betaDensity` needs two positive shapes" (a, b)
  else let n = a + b in _gamma a n x * (_gamma b n (1 - x) / _gamma n n 1)
