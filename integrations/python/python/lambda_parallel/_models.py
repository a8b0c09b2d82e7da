"""Programs that run, and networks."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast, overload

from . import _native
from ._errors import refusal
from ._limits import DEFAULT, Limits, check_count
from ._profile import LineCost, Profile
from ._values import Gradient, Marginals, Runs

_Question = int | str | None


class _Recipe(NamedTuple):
    """What `compile` was given."""

    source: str | Path
    scalars: str | None
    std: bool
    main: str | None

    def scope(self, limits: Limits) -> _native.Scope:
        return _native.Scope(self.source, self.scalars, self.std, self.main, False, limits)


class Program:
    """A compiled program, from `compile` or `load`. Any number of threads may run one at once. It can be pickled."""

    def __init__(self, module: _native.Module, scope: _native.Scope | None, recipe: _Recipe | None = None) -> None:
        self._module, self._scope, self._recipe = module, scope, recipe
        self._modules: dict[_Question, _native.Module] = {module.question(): module}
        self._bound: list[_native.Loaded] = []

    @property
    def type(self) -> str:
        """The type of `main`, after any arguments that are bound."""
        return self._module.main_type(len(self._bound))

    @property
    def scalars(self) -> str:
        """The domain of its weights."""
        return self._module.scalars()

    def bind(self, *arguments: object, limits: Limits = DEFAULT) -> "Program":
        """The same program with its first arguments given, and converted once for all its calls.

        A gradient is then taken by the other arguments alone.
        """
        bound = Program(self._module, self._scope, self._recipe)
        bound._modules = self._modules
        bound._bound = self._bound + self._module.bind(len(self._bound), arguments, limits)
        return bound

    def run(self, *arguments: object, probabilities: bool = False, limits: Limits = DEFAULT) -> Any:
        """The value of `main` at these arguments. `probabilities` divides each weight by the total.

        A file that was saved with a question gives the answer to that.
        """
        return self._module.run(self._bound, arguments, probabilities, limits)

    def best(self, *arguments: object, count: int = 1, probabilities: bool = False, limits: Limits = DEFAULT) -> Runs:
        """The `count` runs of the greatest weight, or of the least cost, best first."""
        check_count("count", count)
        return cast(Runs, self._asking(count, limits).run(self._bound, arguments, probabilities, limits))

    def marginals(self, *arguments: object, limits: Limits = DEFAULT) -> Marginals:
        """How often each drawn name takes each value, on average and given the evidence."""
        return cast(Marginals, self._asking("marginals", limits).run(self._bound, arguments, False, limits))

    def gradient(self, *arguments: object, limits: Limits = DEFAULT) -> Gradient:
        """The derivative of the logarithm of the total weight, by each weight in each argument."""
        return cast(Gradient, self._asking("gradient", limits).run(self._bound, arguments, False, limits))

    def profile(self, *arguments: object, limits: Limits = DEFAULT) -> Profile:
        """What each line costs in a run at these arguments. A run that fails or meets a limit has a profile too."""
        lines, table, error = self._module.profile(self._bound, arguments, limits)
        return Profile([LineCost(*line) for line in lines], error, table)

    def save(
        self,
        path: str | os.PathLike[str],
        question: int | Literal["marginals", "gradient"] | None = None,
        *,
        limits: Limits = DEFAULT,
    ) -> None:
        """Writes a `.lpb` file, whole or not at all. It can answer one question; a number is so many best runs."""
        if self._bound:
            raise refusal("bytecode holds no arguments: save the program that they were bound to")
        if not isinstance(question, str | None):
            check_count("question", question)
        module = self._module if question is None else self._asking(question, limits)
        try:
            _write_bytecode(path, module.to_bytes())
        except OSError as error:
            raise refusal(f"cannot write `{path}`: {str(error.strerror).lower()}", "Io") from error

    def _asking(self, question: _Question, limits: Limits) -> _native.Module:
        if question not in self._modules:
            self._modules[question] = self._checked_source(limits).compile(question, limits)
        return self._modules[question]

    def _checked_source(self, limits: Limits) -> _native.Scope:
        """After unpickling, the source is checked again only when a new question needs it."""
        if self._scope is None:
            if self._recipe is None:
                raise refusal("bytecode answers only the question that it was saved with", "Question")
            scope = self._recipe.scope(limits)
            if scope.compile(None, limits).to_bytes() != self._module.to_bytes():
                raise refusal("the program's files have changed since it was pickled", "Question")
            self._scope = scope
        return self._scope

    def __getstate__(self) -> tuple[list[bytes], _Recipe | None, list[tuple[str, str]]]:
        bytecode = [module.to_bytes() for module in list(self._modules.values())]
        return bytecode, self._recipe, [argument.dump(DEFAULT) for argument in self._bound]

    def __setstate__(self, state: tuple[list[bytes], _Recipe | None, list[tuple[str, str]]]) -> None:
        bytecode, self._recipe, dumps = state
        modules = [_native.Module(data, DEFAULT) for data in bytecode]
        self._module, self._scope = modules[0], None
        self._modules = {module.question(): module for module in modules}
        self._bound = self._module.restore(dumps, DEFAULT)

    def __repr__(self) -> str:
        return f"<Program main : {self.type}, in {self.scalars}>"


def _write_bytecode(path: str | os.PathLike[str], data: bytes) -> None:
    target = Path(os.path.realpath(path))
    if target.suffix.lower() == ".lp":
        raise refusal(f"the output `{path}` would overwrite a source file, or pass for one", "Io")
    if target.exists() and not target.is_file():
        raise refusal(f"cannot write `{path}`: it is not a file", "Io")
    partial = target.with_name(f".{secrets.token_hex(8)}.lpb")
    try:
        partial.write_bytes(data)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def compile(
    source: str | os.PathLike[str] = "",
    *,
    main: str | None = None,
    scalars: str | None = None,
    std: bool = False,
    limits: Limits = DEFAULT,
) -> Program:
    """Compiles the text of a program, or the file at a `Path`.

    `main` is a term to use in the place of `main`, `scalars` a domain to use whatever the program says, and `std`
    reads the program as if it imported that.
    """
    scope = _native.Scope(source, scalars, std, main, False, limits)
    recipe = _Recipe(source if isinstance(source, str) else Path(source).absolute(), scalars, std, main)
    return Program(scope.compile(None, limits), scope, recipe)


def load(path: str | os.PathLike[str], *, limits: Limits = DEFAULT) -> Program:
    """Loads a `.lpb` file, or compiles a `.lp` file."""
    if Path(path).suffix.lower() == ".lp":
        return compile(Path(path), limits=limits)
    return Program(_native.Module(path, limits), None)


@overload
def infer(
    path: str | os.PathLike[str],
    *variables: str,
    evidence: Mapping[str, str] | None = None,
    scalars: str | None = None,
    limits: Limits = ...,
) -> Marginals: ...
@overload
def infer(
    path: str | os.PathLike[str],
    *variables: str,
    evidence: Mapping[str, str] | None = None,
    best: int,
    scalars: str | None = None,
    limits: Limits = ...,
) -> Runs: ...
def infer(
    path: str | os.PathLike[str],
    *variables: str,
    evidence: Mapping[str, str] | None = None,
    best: int | None = None,
    scalars: str | None = None,
    limits: Limits = DEFAULT,
) -> Any:
    """The posteriors of these variables, or of all, in the Bayesian network of a BIF file.

    With `best`, it gives so many of their likeliest joint states, each as the draws of a run.
    """
    if best is not None:
        check_count("best", best)
    observed = [(name, str(state)) for name, state in (evidence or {}).items()]
    return _native.infer(path, list(variables), observed, best, scalars, limits)
