-- Qubits, for `scalars quantum` or `complex`. A register is its first qubit around the rest, with an amplitude
-- innermost: the state |01⟩ is `Zero(One(1))`.

import "bool.lp"

data Qubit A = Zero A | One A

-- Gates on the first qubit.
def hadamard q =
  [1/sqrt(2)] * case q of { Zero a -> Zero a || One a | One b -> Zero b || One (-1 * b) }
def pauliX q = case q of { Zero a -> One a | One b -> Zero b }

-- Applies `gate False` to the rest where the first qubit is 0, and `gate True` where it is 1.
def branch gate q = case q of { Zero a -> Zero (gate False a) | One b -> One (gate True b) }
def controlled gate = branch \bit. if bit gate (\rest. rest)

-- Registers of three qubits.
def zeros = Zero(Zero(Zero(1)))
def hadamards = let layer rest q = hadamard (branch (\_. rest) q) in layer (layer hadamard)

-- Negates the amplitude of each basis state whose three bits pass `test`.
def oracle test = branch \a. branch \b. branch \c amplitude. if (test a b c) -1 1 * amplitude
