"""Numbers from the library's text, and as the language's literals."""

import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._errors import refusal
from ._numbers import Amplitude, Scaled

# `int` reads this many digits whatever `sys.set_int_max_str_digits` has set.
_MAX_DIGITS = 640
# The library reads at most 100,000 digits, so a number of more bits is refused before its slow conversion.
_MAX_BITS = 400_000


def integer(digits: str) -> int:
    if len(digits) <= _MAX_DIGITS:
        return int(digits)
    if digits[0] == "-":
        return -integer(digits[1:])
    half = len(digits) // 2
    return integer(digits[:-half]) * int(10**half) + integer(digits[-half:])


def ratio(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(integer(numerator), integer(denominator or "1"))


def _digits(whole: int) -> str:
    if whole.bit_length() > _MAX_BITS:
        raise refusal("a number in an argument has too many digits", "Limit")
    return str(Decimal(whole))


def _real(number: Any) -> str:
    """As a `float` prints, unless the number is outside that range, as a `longdouble` may be."""
    nearest = float(number)
    if sys.float_info.min <= abs(nearest) < math.inf or nearest == number or math.isnan(nearest):
        return repr(nearest)
    return str(number)


def literal(weight: object) -> str | None:
    """How the language writes a weight, if it is one."""
    if isinstance(weight, numbers.Rational):
        numerator, denominator = _digits(int(weight.numerator)), _digits(int(weight.denominator))
        return numerator if denominator == "1" else f"{numerator}/{denominator}"
    if isinstance(weight, Amplitude):
        return weight.exact
    if isinstance(weight, Scaled):
        # Twenty digits tell any two mantissas apart.
        return format(weight, ".20e")
    if isinstance(weight, Decimal) and not weight.is_nan():
        return f"[{weight:e}]" if weight.is_finite() else f"[{float(weight)!r}]"
    if isinstance(weight, numbers.Real):
        return f"[{_real(weight)}]"
    if isinstance(weight, numbers.Complex):
        return f"[({_real(weight.real)})+({_real(weight.imag)})*i]"
    if isinstance(weight, str):
        inside = weight[1:-1] if weight.startswith("[") and weight.endswith("]") else weight
        return None if "[" in inside or "]" in inside else f"[{inside}]"
    return None
