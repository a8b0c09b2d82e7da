-- A wide distribution over integers: the ways for 1,000 dice to make 3,500.
-- Prints: 227218409
scalars mod 1000000007
import std
def throw sofar _ = do { face <- choose [1..6]; return (sofar + face) }
def main = weightOf 3500 (steps throw 0 [1..1000])
