-- A change point. A river flooded at one rate for some years, and at another from then on. When did it change?
--
--   lpc run samples/change.lp @samples/data/floods.csv
--   lpc run samples/change.lp -e 'model' @samples/data/floods.csv --probabilities --format csv

scalars prob
import std

data Year = Year { year : Int, floods : Int }

def rates = uniform (grid 0.25 4 16)

def model years = do {
  change <- uniform (map (\y. y.year) years);
  before <- rates;
  after <- rates;
  for years \y. weigh (poissonMass (if y.year < change then before else after) y.floods);
  return change }

-- The likeliest year, its probability, and an interval that holds nine tenths of the posterior.
def main years =
  let change = model years in
  let year = mode change in
  (year, probability (\y. y == year) change, quantile 0.05 change, quantile 0.95 change)
