"""What a call may take."""

from dataclasses import dataclass
from numbers import Integral

from ._errors import refusal


@dataclass(frozen=True)
class Limits:
    """The limits on one call: its steps, its bytes of memory, and its distinct calls of tabled definitions.

    `None` is the command line's default.
    """

    steps: int | None = None
    memory: int = 2 << 30
    calls: int | None = None

    def __post_init__(self) -> None:
        check_count("memory", self.memory, 1 << 63)
        for name, limit in ("steps", self.steps), ("calls", self.calls):
            if limit is not None:
                check_count(name, limit, 1 << 63)


def check_count(name: str, count: object, bound: int = 1 << 32) -> None:
    if not isinstance(count, Integral) or not 0 < int(count) < bound:
        raise refusal(f"`{name}` must be a whole number from 1 to {bound - 1}, and is {count!r}")


DEFAULT = Limits()
