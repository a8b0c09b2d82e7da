"""Recovers the parameters of a hidden Markov model from its observations, by the gradient of their likelihood."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

import lambda_parallel as lp

Vector = NDArray[np.float64]

MODEL = lp.compile("""
    scalars prob
    import std

    data Sky = Dry | Wet

    -- Each pair has a chance for a dry day and one for a wet day.
    def today <dry, wet> sky = case sky of { Dry -> dry | Wet -> wet }

    def day rain umbrella yesterday seen = do {
      rains <- flip (today rain yesterday);
      let sky = if rains then Wet else Dry;
      yields (flip (today umbrella sky)) seen;
      return sky }

    def main rain umbrella days = steps (day rain umbrella) Dry days
""")

# The chance of rain after a dry day and a wet one, and then that of an umbrella on each.
TRUTH = np.array([0.1, 0.8, 0.15, 0.9])


def simulate(chances: Vector, count: int) -> NDArray[np.bool_]:
    """Whether an umbrella is seen on each day."""
    random, is_wet = np.random.default_rng(0), 0
    seen = np.empty(count, dtype=np.bool_)
    for day in range(count):
        is_wet = int(random.random() < chances[is_wet])
        seen[day] = random.random() < chances[2 + is_wet]
    return seen


def fit(seen: NDArray[np.bool_]) -> Vector:
    """The chances that make the observations likeliest."""

    def loss(chances: Vector) -> tuple[float, Vector]:
        total, (by_rain, by_umbrella, _) = MODEL.gradient(chances[:2], chances[2:], seen)
        return -lp.log(total) / len(seen), -np.array([*by_rain, *by_umbrella]) / len(seen)

    return minimize(loss, np.array([0.3, 0.6, 0.3, 0.6]), jac=True, bounds=[(0.001, 0.999)] * 4).x


if __name__ == "__main__":
    print("true:  ", TRUTH)
    print("fitted:", fit(simulate(TRUTH, 20_000)).round(3))
