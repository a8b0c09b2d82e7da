"""Times a call of a small compiled model: the least of five rounds of 2,000 calls."""

import timeit
from fractions import Fraction
from functools import partial

import lambda_parallel as lp

MODEL = "def main p n = do { xs <- repeat n (flip p); return (length (filter (\\x. x) xs)) }"
CALLS = 2000

for scalars, chance in ("rational", Fraction(1, 2)), ("prob", 0.5):
    call = partial(lp.compile(MODEL, scalars=scalars, std=True).run, chance, 2)
    print(f"{scalars:<10}{min(timeit.repeat(call, number=CALLS, repeat=5)) / CALLS * 1e6:.1f} µs")
