-- Grover, "A Fast Quantum Mechanical Algorithm for Database Search" (1996), on three qubits. After
-- two rounds the marked state |101⟩ has probability sin²(5θ) = 121/128, where sin²θ = 1/8.
--
--   lpc run samples/grover.lp --probabilities --format table

scalars quantum
import "lib/qubit.lp"

def isMarked a b c = and a (and (not b) c)
def isNotZero a b c = or a (or b c)

-- Reflects every amplitude about the mean of them all.
def diffuse q = hadamards (oracle isNotZero (hadamards q))

def main = iter 2 (\q. diffuse (oracle isMarked q)) (hadamards zeros)
