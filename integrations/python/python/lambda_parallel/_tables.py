"""NumPy's arrays and pandas' tables on the way in. Neither is imported: whoever has one has imported it."""

import math
import sys
from typing import Any

from ._literals import literal

# Whether the numbers are integers, and their bytes: eight for each, in the processor's order.
Numbers = tuple[bool, bytes]


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _numbers(array: Any) -> Numbers | None:
    """The numbers of an array, if 64 bits hold each of them exactly."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "i" or (kind == "u" and size < 8):
        return True, array.astype("=i8", copy=False).tobytes()
    if kind == "f" and size <= 8:
        return False, array.astype("=f8", copy=False).tobytes()
    return None


def _counts_from_zero(index: Any) -> bool:
    return bool(index.dtype.kind in "iu" and index.equals(sys.modules["pandas"].RangeIndex(len(index))))


def array(value: Any, is_keyed: bool) -> tuple[tuple[int, ...], Numbers] | None:
    """The lengths and the numbers of an array or a `Series`. If it `is_keyed`, its keys must be its positions."""
    numpy = sys.modules.get("numpy")
    if numpy is None:
        return None
    if _is_a(value, "pandas", "Series") and isinstance(value.dtype, numpy.dtype):
        if is_keyed and not _counts_from_zero(value.index):
            return None
        value = value.to_numpy()
    # A subclass may hide some of its numbers, as a masked array does.
    numbers = _numbers(value) if type(value) in (numpy.ndarray, numpy.memmap) else None
    return None if numbers is None else (value.shape, numbers)


def labelled(value: Any) -> list[tuple[Any, Any]] | None:
    """The entries of a `Series`."""
    return list(zip(value.index.tolist(), value.tolist(), strict=True)) if _is_a(value, "pandas", "Series") else None


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    is_of_pandas = pandas is not None and (value is pandas.NA or value is pandas.NaT)
    return value is None or is_of_pandas or (isinstance(value, float) and math.isnan(value))


def columns(frame: Any, by_name: bool) -> list[tuple[str, Numbers | list[str]]] | None:
    """The columns of a `DataFrame`, each with its header. Where they are taken `by_name`, a named index is one too."""
    if not _is_a(frame, "pandas", "DataFrame"):
        return None
    named = list(frame.items())
    for level, name in enumerate(frame.index.names if by_name else ()):
        if name is not None and name not in frame.columns:
            named.append((name, frame.index.get_level_values(level)))
    return [(str(name), _cells(column)) for name, column in named]


def _cells(column: Any) -> Numbers | list[str]:
    numbers = _numbers(column.to_numpy()) if isinstance(column.dtype, sys.modules["numpy"].dtype) else None
    return numbers or [_text(cell) for cell in column.tolist()]


def _text(cell: object) -> str:
    """A cell as a file would have it."""
    if is_missing(cell):
        return ""
    if isinstance(cell, str | int | float):
        return str(cell)
    return literal(cell) or str(cell)
