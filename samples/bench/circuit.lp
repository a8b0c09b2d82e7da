-- A large state: four layers of rotations and controlled NOTs on 16 qubits.
-- Prints: -0.010069400883379277
scalars real
import std
def has mask n = div n mask % 2 == 1
def toggle mask n = if has mask n then n - mask else n + mask
def rotate mask n = {n: 0.6, toggle mask n: if has mask n then -0.8 else 0.8}
def cnot control target n = return (if has control n then toggle target n else n)
def masks = map (\k. iter k (\m. 2 * m) 1) [0..15]
def gates state mask = do { n <- do { n <- state; rotate mask n }; cnot mask (2 * mask % 65535) n }
def main = weightOf 12345 (iter 4 (\state. fold gates state masks) (return 0))
