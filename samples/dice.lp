-- The question of Galileo's "Sopra le scoperte dei dadi". Three dice make 9 and 10 from six sets of
-- faces each, so why does 10 come up more often? Of the 216 throws, 25 give 9 and 27 give 10.
--
--   lpc run samples/dice.lp
--   lpc run samples/dice.lp -e threeDice --format table

scalars rational
import std

def die = uniform [1..6]

def threeDice = do { a <- die; b <- die; c <- die; return (a + b + c) }

def main = (weightOf 9 threeDice, weightOf 10 threeDice, mean threeDice)
