"""Results as tidy `DataFrame`s, with the columns that `--format csv` gives them."""

from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from typing import Any

from ._errors import refusal

Row = dict[str, Any]

# As in CSV, what lies deeper stays in one cell.
_MAX_DEPTH = 16


def _kind(value: object) -> str:
    """Which class of result a value is. The classes import this module, so they say it themselves."""
    return getattr(value, "_kind", "list" if isinstance(value, list) else "")


def spread(value: Any, name: str, depth: int = 0) -> Row:
    """The cells of a value: one for each field of a record, and for each component of a tuple."""
    parts: Iterable[tuple[str, Any]]
    if depth < _MAX_DEPTH and _kind(value) == "record":
        parts = ((f"{name}_{field}" if depth else field, part) for field, part in value.items())
    elif depth < _MAX_DEPTH and type(value) is tuple and value:
        parts = ((f"{name}_{number}", part) for number, part in enumerate(value, 1))
    else:
        return {name: value}
    return {header: cell for label, part in parts for header, cell in spread(part, label, depth + 1).items()}


def joined(labels: Row, name: str, row: Row) -> Row:
    """Where two columns have one name, the earlier is called after its part too."""
    renamed = {}
    for header, cell in labels.items():
        while header in row or header in renamed:
            header = f"{'outer' if header.startswith(name) else name}_{header}"
        renamed[header] = cell
    return renamed | row


def rows(value: Any, depth: int = 0) -> Iterator[Row]:
    """A row for each element, key or outcome, through any collections inside."""
    kind = _kind(value) if depth < _MAX_DEPTH else ""
    if depth and kind in {"list", "map", "dist"} and not value:
        yield {}
    elif kind == "dist":
        for outcome, weight in value.items():
            yield joined(spread(outcome, "outcome"), "outcome", {"weight": weight})
    elif kind == "map":
        for key, inner in value.items():
            yield from (joined(spread(key, "key"), "key", row) for row in rows(inner, depth + 1))
    elif kind == "list":
        for index, inner in enumerate(value):
            labels = {"index": index} if depth or _kind(inner) in {"list", "map", "dist"} else {}
            yield from (joined(labels, "index", row) for row in rows(inner, depth + 1))
    else:
        yield spread(value, "value")


def leaves(argument: Any) -> Iterator[tuple[str, Any]]:
    """Each part of an argument that has no parts, with the positions, keys, fields and constructors that lead to it."""
    pending = [("", argument)]
    while pending:
        path, value = pending.pop()
        if isinstance(value, Mapping):
            pending.extend((f"{path} {key}", part) for key, part in reversed(list(value.items())))
        elif isinstance(value, list | tuple):
            pending.extend((f"{path} #{number}", part) for number, part in reversed(list(enumerate(value, 1))))
        else:
            yield path.lstrip(), value


def frame(table: Iterable[Row], headers_if_empty: list[str]) -> Any:
    try:
        pandas = import_module("pandas")
    except ImportError as error:
        raise refusal("`to_pandas` needs the package `pandas`") from error
    table = list(table)
    # The widest row has the columns in their order.
    headers = dict.fromkeys(header for row in [max(table, key=len, default={}), *table] for header in row)
    columns = {header: _without_options([row.get(header) for row in table]) for header in headers}
    return pandas.DataFrame(columns or {header: [] for header in headers_if_empty})


def _without_options(cells: list[Any]) -> list[Any]:
    """A column of `Option`s as pandas has one: what `Some` holds, or nothing."""

    def is_some(cell: Any) -> bool:
        return _kind(cell) == "sides" and list(cell) == ["Some"]

    if all(cell is None or is_some(cell) or (isinstance(cell, str) and cell == "None") for cell in cells):
        return [cell["Some"] if is_some(cell) else None for cell in cells]
    return cells
