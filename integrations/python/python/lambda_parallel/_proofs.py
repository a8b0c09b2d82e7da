"""Terms as proofs.

Each function reads its terms in the scope of `program`, which is text or a `Path`. `scalars` and `std` are as for
`compile`, and `unicode` prints in the paper's notation.
"""

from dataclasses import dataclass, field
from os import PathLike
from typing import Literal, NamedTuple

from . import _html
from ._limits import DEFAULT, Limits, check_count
from ._native import Scope


class Inference(NamedTuple):
    """A node of a tree. `premises` are later positions in the list, and `judgement` is in the style of the tree."""

    rule: str
    judgement: str
    term: str
    type: str
    premises: list[int]
    numbers: list[int]
    is_assumption: bool
    is_cut: bool


@dataclass(frozen=True, repr=False)
class _Shown:
    text: str

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class Derivation(_Shown):
    """A natural-deduction tree, with its conclusion first. `latex` needs no package, and `bussproofs` needs that."""

    inferences: list[Inference]
    latex: str
    bussproofs: str

    def _repr_html_(self) -> str:
        nodes = [
            (step.judgement, None if step.is_assumption else step.rule, step.numbers, step.premises)
            for step in self.inferences
        ]
        note = "<div>The tree is cut short.</div>" if any(step.is_cut for step in self.inferences) else ""
        return _html.tree(nodes) + note


@dataclass(frozen=True, repr=False)
class Comparison(_Shown):
    """Whether two terms are equivalent, which makes it true. Different ones give two `results` in a `context`."""

    verdict: Literal["equivalent", "different", "unknown"]
    context: str | None = None
    results: tuple[str, str] | None = None

    def __bool__(self) -> bool:
        return self.verdict == "equivalent"


class World(NamedTuple):
    """A world of a Kripke model: the atoms that hold there, and the positions of the worlds directly above it."""

    atoms: list[str]
    above: list[int]


@dataclass(frozen=True, repr=False)
class Decision(_Shown):
    """Whether a formula is a theorem, which makes it true.

    A theorem has a `term`. A non-theorem has `worlds`, of which the first does not force it, and their picture in
    `latex`; `classical` says whether truth tables make it hold, unless that was too hard to tell.
    """

    verdict: Literal["theorem", "non-theorem", "unknown"]
    term: str | None = None
    worlds: list[World] = field(default_factory=list)
    classical: bool | None = None
    latex: str | None = None

    def __bool__(self) -> bool:
        return self.verdict == "theorem"


def check(
    program: str | PathLike[str],
    *,
    scalars: str | None = None,
    std: bool = False,
    unicode: bool = False,
    limits: Limits = DEFAULT,
) -> dict[str, str]:
    """The type of each definition of a program. A standalone term is `main`."""
    return dict(Scope(program, scalars, std, None, False, limits).definitions(unicode))


def norm(
    term: str,
    program: str | PathLike[str] = "",
    *,
    scalars: str | None = None,
    std: bool = False,
    unicode: bool = False,
    limits: Limits = DEFAULT,
) -> str:
    """The normal form of a term, which may be open or a sequent."""
    return Scope(program, scalars, std, term, True, limits).norm(unicode, limits)


def derive(
    term: str,
    program: str | PathLike[str] = "",
    *,
    style: Literal["terms", "sequents", "formulas"] = "terms",
    scalars: str | None = None,
    std: bool = False,
    unicode: bool = False,
    limits: Limits = DEFAULT,
) -> Derivation:
    """The natural-deduction tree of a term, which may be open or a sequent."""
    inferences, text, latex, bussproofs = Scope(program, scalars, std, term, True, limits).derive(
        style, unicode, limits
    )
    return Derivation(text, [Inference(*fields) for fields in inferences], latex, bussproofs)


def equiv(
    first: str,
    second: str,
    program: str | PathLike[str] = "",
    *,
    scalars: str | None = None,
    std: bool = False,
    unicode: bool = False,
    limits: Limits = DEFAULT,
) -> Comparison:
    """Decides whether any context tells two terms apart."""
    return Comparison(**Scope(program, scalars, std, None, False, limits).equiv(first, second, unicode, limits))


def prove(
    formula: str,
    program: str | PathLike[str] = "",
    *,
    proofs: int = 1,
    unicode: bool = False,
    limits: Limits = DEFAULT,
) -> Decision:
    """Decides a formula, a sequent or a TPTP problem. The term joins up to `proofs` different proofs by `||`."""
    check_count("proofs", proofs)
    fields = Scope(program, None, False, None, False, limits).prove(formula, proofs, unicode, limits)
    return Decision(**{**fields, "worlds": [World(*world) for world in fields.get("worlds", [])]})
