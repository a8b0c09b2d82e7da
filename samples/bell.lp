-- The Bell pair (|00⟩ + |11⟩)/√2: a Hadamard gate, then a controlled NOT. The two qubits always
-- agree, each way with probability 1/2.
--
--   lpc run samples/bell.lp --probabilities

scalars quantum
import "lib/qubit.lp"

def main = controlled pauliX (hadamard Zero(Zero(1)))
