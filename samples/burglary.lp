-- Pearl's burglar alarm, with the figures of Russell and Norvig, "Artificial Intelligence: A Modern
-- Approach". When both neighbours call, the chance of a burglary is 0.284.
--
--   lpc run samples/burglary.lp --probabilities
--   lpc run samples/burglary.lp --probabilities -e afterCalls True False

scalars real
import std

def afterCalls john mary = do {
  burglary <- flip 0.001;
  earthquake <- flip 0.002;
  alarm <- flip (case (burglary, earthquake) of {
    | (True, True)   -> 0.95
    | (True, False)  -> 0.94
    | (False, True)  -> 0.29
    | (False, False) -> 0.001 });
  yields (flip (if alarm then 0.9 else 0.05)) john;
  yields (flip (if alarm then 0.7 else 0.01)) mary;
  return burglary }

-- The weights add up to the probability of the evidence; `--probabilities` divides by that.
def main = afterCalls True True
