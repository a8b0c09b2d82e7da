-- A hidden Markov model: a patient's health, from how they feel each day. The figures are those of
-- the example in Wikipedia's article "Viterbi algorithm".
--
--   lpc run samples/hmm.lp '[Normal, Cold, Dizzy]'
--
-- Under `prob` this is the forward algorithm: each last state has the sum of the paths that end in
-- it. With `--scalars viterbi` it has the best of them, here 0.01512 for Fever.

scalars prob
import std

data Health = Healthy | Fever
data Feeling = Normal | Cold | Dizzy

def after yesterday = case yesterday of {
  | None         -> {Healthy: 0.6, Fever: 0.4}
  | Some Healthy -> {Healthy: 0.7, Fever: 0.3}
  | Some Fever   -> {Healthy: 0.4, Fever: 0.6} }

def feels health = case health of {
  | Healthy -> {Normal: 0.5, Cold: 0.4, Dizzy: 0.1}
  | Fever   -> {Normal: 0.1, Cold: 0.3, Dizzy: 0.6} }

def day yesterday feeling = do {
  health <- after yesterday;
  yields (feels health) feeling;
  return (Some health) }

def main feelings = do {
  last <- steps day None feelings;
  case last of { Some health -> return health | None -> after None } }
