"""What goes wrong."""

import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import NamedTuple


class Place(NamedTuple):
    """Where a fault is. Lines and columns count from 1."""

    source: str
    line: int
    column: int
    text: str


class Error(Exception):
    """Any failure. As a string, it is what the command line prints.

    `message` is its first line, `place` is where it is if it has a place, and `kind` is the name that the Rust
    library's `DiagnosticKind` gives it, such as `Syntax`, `TypeMismatch`, `Argument`, `Failure` or `Limit`.
    """

    __module__ = "lambda_parallel"
    kind: str = "Usage"
    message: str = ""
    place: Place | None = None


class ProgramWarning(UserWarning):
    """A program or a result is allowed, and may not be what was meant."""

    __module__ = "lambda_parallel"


def error(rendered: str, kind: str, message: str, place: tuple[str, int, int, str] | None) -> Error:
    made = Error(rendered)
    made.kind, made.message, made.place = kind, message, Place(*place) if place else None
    return made


def refusal(message: str, kind: str = "Usage") -> Error:
    return error(f"error: {message}", kind, message, None)


def warn(rendered: str) -> None:
    """Warns at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(rendered.removeprefix("warning: ").removeprefix("note: "), ProgramWarning, stacklevel=level)
