-- An election over 51 states, whose polls all miss by one national swing, and each by an error of its own.
--
--   lpc run samples/election.lp @samples/data/states.csv
--   lpc run samples/election.lp -e 'votes' @samples/data/states.csv --probabilities --format csv

scalars real
import std

data State = State { electoralVotes : Int, pollLead : Real }

def swings = weighted (map (\s. (s, normalDensity 0 3 s)) (grid -9 9 19))

def contest swing won state = do {
  wins <- flip (normalCdf 0 4 (state.pollLead + swing));
  return (if wins then won + state.electoralVotes else won) }

def votes states = do { swing <- swings; steps (contest swing) 0 states }

-- The chance of a majority, and the expected votes.
def main states = let won = votes states in (probability (\v. v >= 270) won, mean won)
