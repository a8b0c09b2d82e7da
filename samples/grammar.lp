-- The probabilistic grammar of Manning and Schütze, "Foundations of Statistical Natural Language
-- Processing". "Astronomers saw stars with ears" has two parses, of 0.0009072 and 0.0006804.
--
--   lpc run samples/grammar.lp                       their sum
--   lpc run samples/grammar.lp --scalars viterbi     the better one
--   lpc run samples/grammar.lp -e sentence '["stars", "saw", "ears"]'

scalars prob
import std

-- A parser takes words, and gives what may be left of them, with weights.
def oneOf (choices : Dist String) words = case words of {
  | [] -> {}
  | word :: rest -> do { yields choices word; return rest } }

def noun = oneOf {"astronomers": 0.1, "ears": 0.18, "saw": 0.04, "stars": 0.18, "telescopes": 0.1}
def verb = oneOf (return "saw")
def preposition = oneOf (return "with")

def both first second words = do { rest <- first words; second rest }

-- NP → noun | NP PP      PP → preposition NP      VP → verb NP | VP PP
def rec np words = noun words || 0.4 * both np pp words
def rec pp words = both preposition np words
def rec vp words = 0.7 * both verb np words || 0.3 * both vp pp words

def sentence words = weightOf [] (both np vp words)

def main = sentence ["astronomers", "saw", "stars", "with", "ears"]
