"""Pictures for a notebook. Every piece of a user's text goes through `escape`."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

from ._numbers import Scaled, log

_MAX_ROWS = 100
_CELL = "padding:1px 12px 1px 0;text-align:left;font-family:monospace;white-space:pre-wrap"

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = _brief.maxlong = 80
_brief.maxtuple = 24


def _text(value: object) -> str:
    try:
        return escape(_brief.repr(value) if isinstance(value, tuple | Mapping) else str(value)[:200])
    except ValueError:
        return "(too many digits to show)"


def _size(weight: Any) -> float | None:
    """The logarithm of the length of a weight's bar. That of an amplitude is its probability."""
    if isinstance(weight, str | tuple):
        return None
    if isinstance(weight, complex):
        # `abs` raises an error where this overflows.
        modulus = math.hypot(weight.real, weight.imag)
        return 2 * log(modulus) if math.isfinite(modulus) else None
    if isinstance(weight, float) and not math.isfinite(weight):
        return None
    return log(weight if isinstance(weight, Scaled) else abs(weight))


def bars(weights: Mapping[Any, Any], full: float = -math.inf) -> str:
    """A table. A full bar stands for the largest weight, or for `exp(full)` if that is larger."""
    sizes = [_size(weight) for weight in weights.values()]
    largest = max((size for size in [*sizes, full] if size is not None), default=full)
    rows = []
    for (outcome, weight), size in islice(zip(weights.items(), sizes, strict=True), _MAX_ROWS):
        width = 0 if size is None or size == -math.inf else 200 * math.exp(size - largest)
        colour = "#c8553d" if width and not isinstance(weight, complex) and weight < 0 else "#4878d0"
        bar = f'<div style="width:{width:.1f}px;height:12px;background:{colour}"></div>'
        shown = _text(getattr(weight, "exact", weight))
        rows.append("".join(f'<td style="{_CELL}">{cell}</td>' for cell in (_text(outcome), shown, bar)))
    if len(weights) > _MAX_ROWS or not weights:
        more = f"and {len(weights) - _MAX_ROWS} more" if weights else "no outcome"
        rows.append(f'<td colspan="3" style="{_CELL}">{more}</td>')
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def marginals(names: Mapping[str, Mapping[Any, Any]], total: object) -> str:
    parts = [f"<div><b>{escape(name)}</b>{bars(counts, 0)}</div>" for name, counts in islice(names.items(), _MAX_ROWS)]
    if len(names) > _MAX_ROWS:
        parts.append(f"<div>and {len(names) - _MAX_ROWS} more</div>")
    return f"<div>total: <code>{_text(total)}</code>{''.join(parts)}</div>"


def tree(nodes: Sequence[tuple[str, str | None, Sequence[int], Sequence[int]]]) -> str:
    """A node is a judgement, its rule (`None` for an assumption), the rule's superscripts, and its premises.

    The premises are later positions in `nodes`.
    """
    drawn: dict[int, str] = {}
    for index, (judgement, rule, numbers, premises) in reversed(list(enumerate(nodes))):
        conclusion = f'<div style="grid-area:3/1;text-align:center">{escape(judgement)}</div>'
        if rule is None:
            drawn[index] = f"<div>{conclusion}</div>"
            continue
        above = "".join(drawn.pop(premise) for premise in premises)
        drawn[index] = (
            '<div style="display:inline-grid;grid-template-rows:auto 6px auto;align-items:center">'
            f'<div style="display:flex;gap:1.5em;align-items:end;justify-content:center">{above}</div>'
            '<div style="grid-area:2/1;border-top:1px solid"></div>'
            '<div style="grid-area:2/2;padding-left:3px;font-size:75%;line-height:0">'
            f"{escape(rule)}<sup>{','.join(map(str, numbers))}</sup></div>{conclusion}</div>"
        )
    return f'<div style="overflow-x:auto;padding-top:8px;white-space:pre;font-family:serif">{drawn[0]}</div>'
