-- Deutsch and Jozsa, "Rapid Solution of Problems by Quantum Computation" (1992). One use of the
-- oracle tells a constant function from a balanced one: |000⟩ ends with amplitude ±1 for the first,
-- and 0 for the second.
--
--   lpc run samples/deutsch-jozsa.lp

scalars quantum
import "lib/qubit.lp"

def atZero rest q = case q of { Zero a -> rest a | One _ -> 0 }
def amplitudeOfZeros = atZero (atZero (atZero \amplitude. amplitude))

def decide test = amplitudeOfZeros (hadamards (oracle test (hadamards zeros)))

def never _ _ _ = False
def always _ _ _ = True
def majority a b c = if a (or b c) (and b c)

def main = <decide never, decide always, decide majority>
