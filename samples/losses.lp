-- A year's loss for an insurer: a Poisson number of claims, each of a size that is drawn from past claims.
--
--   lpc run samples/losses.lp 12 @samples/data/claims.csv

scalars real
import std

data Band = Band { size : Int, claims : Int }

-- A `Dist` is finite, so the count stops where the rest of its mass is below the rounding of a double.
def loss rate bands =
  let claim = normalise (weighted (map (\band. (band.size, band.claims)) bands)) in
  do {
    claims <- categorical (map (poissonMass rate) [0..ceiling (rate + 10 * sqrt rate + 10)]);
    sumOf claims claim }

-- The expected loss, and the loss that is passed in one year of 200.
def main rate bands = let year = loss rate bands in (mean year, quantile 0.995 year)
