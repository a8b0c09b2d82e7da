-- The chest clinic of Lauritzen and Spiegelhalter, "Local Computations with Probabilities on
-- Graphical Structures and their Application to Expert Systems" (1988).
--
--   lpc run samples/asia.lp --format table
--   lpc run samples/asia.lp -e diagnosis --probabilities

scalars real
import std

-- Draws a patient, and goes on with `query`, which is given the signs and the diseases.
def patient query = do {
  visitedAsia <- flip 0.01;
  smokes <- flip 0.5;
  tuberculosis <- flip (if visitedAsia then 0.05 else 0.01);
  cancer <- flip (if smokes then 0.1 else 0.01);
  bronchitis <- flip (if smokes then 0.6 else 0.3);
  let either = tuberculosis or cancer;
  badXray <- flip (if either then 0.98 else 0.05);
  breathless <- flip (case (either, bronchitis) of {
    | (True, True)   -> 0.9
    | (True, False)  -> 0.7
    | (False, True)  -> 0.8
    | (False, False) -> 0.1 });
  query (visitedAsia, badXray, breathless) (tuberculosis, cancer, bronchitis) }

def eachDisease patients = (
  do { (tuberculosis, _, _) <- patients; return tuberculosis },
  do { (_, cancer, _) <- patients; return cancer },
  do { (_, _, bronchitis) <- patients; return bronchitis })

-- For a breathless patient who has been to Asia: 0.088, 0.100 and 0.811.
def diagnosis = eachDisease (patient \(visitedAsia, _, breathless) diseases.
  do { observe (visitedAsia and breathless); return diseases })

-- With no evidence: tuberculosis 0.0104, cancer 0.055, bronchitis 0.45.
def main = eachDisease (patient \_ diseases. return diseases)
