"""Exact weighted models and intuitionistic proofs, in the parallel and algebraic λ-calculi.

>>> import lambda_parallel as lp
>>> lp.compile("def main p = flip p", scalars="real", std=True).run(0.25)
Dist({False: 0.75, True: 0.25})
>>> lp.prove("A -> B -> A").term
'\\\\a b. a'
"""

from ._errors import Error, Place, ProgramWarning
from ._limits import Limits
from ._models import Program, compile, infer, load
from ._numbers import Amplitude, Scaled, log
from ._profile import LineCost, Profile
from ._proofs import Comparison, Decision, Derivation, Inference, World, check, derive, equiv, norm, prove
from ._values import Dist, Gradient, Map, Marginals, Record, Rows, Run, Runs, Sides

__all__ = [
    "Amplitude",
    "Comparison",
    "Decision",
    "Derivation",
    "Dist",
    "Error",
    "Gradient",
    "Inference",
    "Limits",
    "LineCost",
    "Map",
    "Marginals",
    "Place",
    "Profile",
    "Program",
    "ProgramWarning",
    "Record",
    "Rows",
    "Run",
    "Runs",
    "Scaled",
    "Sides",
    "World",
    "check",
    "compile",
    "derive",
    "equiv",
    "infer",
    "load",
    "log",
    "norm",
    "prove",
]
