"""The values that Python has no class for. The native module finds all that it calls in `__all__`, by name."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from . import _frames, _html
from ._literals import integer, literal, ratio
from ._numbers import Amplitude, Scaled

__all__ = [
    "Amplitude",
    "Dist",
    "Gradient",
    "Map",
    "Marginals",
    "Record",
    "Rows",
    "Run",
    "Runs",
    "Scaled",
    "Sides",
    "integer",
    "literal",
    "ratio",
]

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class _Frozen(Mapping[_Key, _Value]):
    __slots__ = ("_entries", "_hash")

    def __init__(self, entries: Mapping[_Key, _Value]) -> None:
        self._entries = dict(entries)
        self._hash: int | None = None

    def __getitem__(self, key: _Key) -> _Value:
        return self._entries[key]

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self._entries.items()))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # A string has another hash in another process.
        return type(self), (self._entries,)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._entries!r})"


class Dist(_Frozen[Any, Any]):
    """A read-only mapping from outcomes to weights, in the order of the outcomes. A list in an outcome is a tuple."""

    __slots__ = ()
    _kind = "dist"

    def to_pandas(self) -> Any:
        """A `DataFrame` with the columns `outcome` and `weight`. A tuple or a record spreads over several."""
        return _frames.frame(_frames.rows(self), ["outcome", "weight"])

    def _repr_html_(self) -> str:
        return _html.bars(self)


class Map(_Frozen[Any, Any]):
    """A map: a read-only mapping, in the order of its keys. A list in a key is a tuple."""

    __slots__ = ()
    _kind = "map"

    def to_pandas(self) -> Any:
        """A `DataFrame` with the columns `key` and `value`. A tuple or a record spreads over several."""
        return _frames.frame(_frames.rows(self), ["key", "value"])


class Record(_Frozen[str, Any]):
    """A record: a read-only mapping from the name of each field to its value."""

    __slots__ = ()
    _kind = "record"

    def to_pandas(self) -> Any:
        """A `DataFrame` of one row, with a column for each field."""
        return _frames.frame(_frames.rows(self), [])


class Rows(list[Any]):
    """A list that is a whole result."""

    __slots__ = ()

    def to_pandas(self) -> Any:
        """A `DataFrame` with a row for each element. A tuple or a record spreads over several columns."""
        return _frames.frame(_frames.rows(self), ["value"])


class Sides(_Frozen[str, Any]):
    """A value of a data type or a disjunction: a read-only mapping from each constructor in it to what that holds.

    `Some 3` is `Sides({"Some": 3})`. A bare constructor holds its weight.
    """

    __slots__ = ()
    _kind = "sides"

    def to_pandas(self) -> Any:
        """A `DataFrame` with each constructor as an `outcome`, and what it holds as its `weight`."""
        return Dist(self).to_pandas()


class Marginals(_Frozen[str, Dist]):
    """A read-only mapping from each drawn name to how often it takes each value. `total` is the weight of all runs."""

    __slots__ = ("total",)

    def __init__(self, entries: Mapping[str, Dist], total: Any) -> None:
        super().__init__(entries)
        self.total = total

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._entries, self.total)

    def __repr__(self) -> str:
        return f"Marginals({self._entries!r}, total={self.total!r})"

    def to_pandas(self) -> Any:
        """A `DataFrame` with the columns `name`, `outcome` and `weight`."""
        headers = ["name", "outcome", "weight"]
        counts = ((name, *entry) for name, dist in self.items() for entry in dist.items())
        return _frames.frame((dict(zip(headers, count, strict=True)) for count in counts), headers)

    def _repr_html_(self) -> str:
        return _html.marginals(self, self.total)


class Run(NamedTuple):
    """One way through a model: its weight, its outcome, and each name that it draws with the value drawn."""

    weight: Any
    outcome: Any
    draws: list[tuple[str, Any]]


class Runs(list[Run]):
    """The best runs, best first."""

    __slots__ = ()

    def to_pandas(self) -> Any:
        """A `DataFrame` with a row for each draw: `run`, `outcome`, `weight`, `draw`, `name` and `value`."""
        rows = []
        for rank, run in enumerate(self, 1):
            draws = [{"draw": count, "name": name, "value": value} for count, (name, value) in enumerate(run.draws, 1)]
            outcome = _frames.spread(run.outcome, "outcome")
            for draw in draws or [dict.fromkeys(["draw", "name", "value"])]:
                row = _frames.joined(outcome, "outcome", {"weight": run.weight} | draw)
                rows.append(_frames.joined({"run": rank}, "run", row))
        return _frames.frame(rows, [])


class Gradient(NamedTuple):
    """The weight of all runs, and each argument with the derivative of `log(total)` in the place of each weight."""

    total: Any
    arguments: tuple[Any, ...]

    def to_pandas(self) -> Any:
        """A `DataFrame` with a row for each weight: its `argument`, from 1, its `path` there, and its `derivative`."""
        rows = (
            {"argument": number, "path": path, "derivative": value}
            for number, argument in enumerate(self.arguments, 1)
            for path, value in _frames.leaves(argument)
            if isinstance(value, float | Fraction | Scaled)
        )
        return _frames.frame(rows, ["argument", "path", "derivative"])
