"""What the lines of a model cost."""

from dataclasses import dataclass
from typing import NamedTuple

from ._errors import Error


class LineCost(NamedTuple):
    """What one line cost, with the functions of `std` that it called, but without the other lines that it called."""

    source: str
    line: int
    text: str
    steps: int
    seconds: float
    largest_dist: int


@dataclass(frozen=True, repr=False)
class Profile:
    """The lines of one run, dearest first. It is shown as the table that `--profile` prints.

    `error` is why the run did not end, if it failed or met a limit.
    """

    lines: list[LineCost]
    error: Error | None
    _table: str

    def __repr__(self) -> str:
        return self._table.rstrip() if self.error is None else f"{self._table}{self.error}"
