-- A market that is calm or stormy, seen only through 2,000 daily returns. The likelihood is far below the least
-- double, and half of the data are negative: `prob` holds both.
--
--   lpc run samples/regimes.lp @samples/data/returns.csv
--   lpc run samples/regimes.lp -e 'model' @samples/data/returns.csv --marginals  the expected days of each regime

scalars prob
import std

data Regime = Calm | Stormy
data Day = Day { percent : Real }

def next = [Calm: {Calm: 0.98, Stormy: 0.02}, Stormy: {Calm: 0.1, Stormy: 0.9}]
def returns = [Calm: (0.05, 0.8), Stormy: (-0.2, 2.5)]

def step yesterday day = do {
  regime <- next ! yesterday;
  let (centre, deviation) = returns ! regime;
  weigh (normalDensity centre deviation day.percent);
  return regime }

def model days = steps step Calm days

-- The logarithm of the likelihood, and the chance that the last day was stormy.
def main days = let last = model days in (log (total last), probability (\r. r == Stormy) last)
