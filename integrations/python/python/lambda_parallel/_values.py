"""The values that Python has no class for. The native module finds all that it calls in `__all__`, by name."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from . import _html
from ._literals import integer, literal, ratio
from ._numbers import Amplitude, Scaled

__all__ = ["Amplitude", "Dist", "Gradient", "Marginals", "Run", "Scaled", "Sides", "integer", "literal", "ratio"]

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

    def _repr_html_(self) -> str:
        return _html.bars(self)


class Sides(_Frozen[str, Any]):
    """A value of a data type or a disjunction: a read-only mapping from each constructor in it to what that holds.

    `Some 3` is `Sides({"Some": 3})`. A bare constructor holds its weight.
    """

    __slots__ = ()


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

    def _repr_html_(self) -> str:
        return _html.marginals(self, self.total)


class Run(NamedTuple):
    """One way through a model: its weight, its outcome, and each name that it draws with the value drawn."""

    weight: Any
    outcome: Any
    draws: list[tuple[str, Any]]


class Gradient(NamedTuple):
    """The weight of all runs, and each argument with the derivative of `log(total)` in the place of each weight."""

    total: Any
    arguments: tuple[Any, ...]
