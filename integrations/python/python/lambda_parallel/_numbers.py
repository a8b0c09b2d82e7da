"""The weights that Python has no number for, and the logarithm of any weight."""

import math
import numbers
import re
import sys
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

from ._errors import refusal

_WIDE = Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)


class Scaled:
    """A weight of `prob` or `viterbi` that is too small or too large for a `float`: `mantissa * 2**exponent`.

    It compares, adds, multiplies and divides, with its kind and with numbers that are not negative. A result that a
    `float` holds is one. `float()` of it raises `Error`, and never gives 0.
    """

    __slots__ = ("exponent", "mantissa")

    def __init__(self, mantissa: float, exponent: int) -> None:
        half, shift = math.frexp(mantissa)
        self.mantissa, self.exponent = 2 * half, exponent + shift - 1

    def log(self) -> float:
        """Its natural logarithm."""
        return math.log(self.mantissa) + self.exponent * math.log(2)

    def __float__(self) -> float:
        raise refusal(f"{self} does not fit in a `float`; `lambda_parallel.log` gives its logarithm", "Underflow")

    def __format__(self, specification: str) -> str:
        number = _WIDE.multiply(Decimal(self.mantissa), _WIDE.power(2, self.exponent))
        if specification.endswith(tuple("eEgG")):
            return format(number, specification)
        # A fixed point would write every zero, so `.3f` is taken as `.3e`.
        layout = specification.rstrip("fF")
        return format(number, f"{layout}e" if re.search(r"\.\d+$", layout) else f"{layout}.16e")

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        return f"Scaled({self.mantissa!r}, {self.exponent})"

    def __hash__(self) -> int:
        modulus = sys.hash_info.modulus
        return hash(self.mantissa) * pow(2, self.exponent, modulus) % modulus

    def __eq__(self, other: object) -> bool:
        return _parts(self) == _parts(other)

    def __lt__(self, other: "Scaled | float | Fraction") -> bool:
        return self._order(other) < 0

    def __le__(self, other: "Scaled | float | Fraction") -> bool:
        return self._order(other) <= 0

    def __gt__(self, other: "Scaled | float | Fraction") -> bool:
        return self._order(other) > 0

    def __ge__(self, other: "Scaled | float | Fraction") -> bool:
        return self._order(other) >= 0

    def _order(self, other: object) -> float:
        """A number with the sign of `self - other`, or NaN if `other` is."""
        parts = _parts(other)
        if parts is not None:
            mantissa, exponent = parts
            return (self.exponent - exponent or self.mantissa - mantissa) if mantissa else 1
        if not isinstance(other, numbers.Real):
            raise TypeError(f"a `Scaled` cannot be compared with {other!r}")
        return 1 if other < 0 else -float(other)

    def __add__(self, other: "Scaled | float") -> "Scaled | float":
        return _combined(self, other, _sum)

    __radd__ = __add__

    def __mul__(self, other: "Scaled | float") -> "Scaled | float":
        return _combined(self, other, lambda a, j, b, k: (a * b, j + k))

    __rmul__ = __mul__

    def __truediv__(self, other: "Scaled | float") -> "Scaled | float":
        return _combined(self, other, lambda a, j, b, k: (a / b, j - k))

    def __rtruediv__(self, other: float) -> "Scaled | float":
        return _combined(self, other, lambda a, j, b, k: (b / a, k - j))


def _parts(number: object) -> tuple[float, int] | None:
    """The mantissa and exponent of a finite number that is not negative."""
    if isinstance(number, Scaled):
        return number.mantissa, number.exponent
    if isinstance(number, numbers.Rational):
        exact = Fraction(int(number.numerator), int(number.denominator))
    elif isinstance(number, numbers.Real) and not math.isnan(number) and number not in (-math.inf, math.inf):
        # A `longdouble` may lie outside the range of a `float`.
        exact = Fraction(*getattr(number, "as_integer_ratio", float(number).as_integer_ratio)())
    else:
        return None
    if exact < 0:
        return None
    exponent = exact.numerator.bit_length() - exact.denominator.bit_length()
    return _parts(Scaled(float(exact / Fraction(2) ** exponent), exponent))


def _sum(a: float, j: int, b: float, k: int) -> tuple[float, int]:
    top = max(j, k) if b else j
    return math.ldexp(a, j - top) + math.ldexp(b, k - top), top


def _combined(
    left: Scaled, right: object, operation: Callable[[float, int, float, int], tuple[float, int]]
) -> Scaled | float:
    parts = _parts(right)
    if parts is None:
        raise refusal(f"a weight of `prob` cannot be combined with {right!r}")
    result = Scaled(*operation(left.mantissa, left.exponent, *parts))
    fits = not result.mantissa or sys.float_info.min_exp <= result.exponent + 1 <= sys.float_info.max_exp
    return math.ldexp(result.mantissa, result.exponent) if fits else result


class Amplitude(complex):
    """A weight of `quantum`: a rounded `complex`, with its `exact` literal. As an argument, it is that literal."""

    __slots__ = ("exact",)
    exact: str

    def __new__(cls, real: float, imag: float, exact: str) -> "Amplitude":
        """Keeps the literal beside the parts."""
        amplitude = super().__new__(cls, real, imag)
        amplitude.exact = exact
        return amplitude

    def __getnewargs__(self) -> tuple[float, float, str]:
        return self.real, self.imag, self.exact


def log(weight: Scaled | float | Fraction) -> float:
    """The natural logarithm of a weight, however small or large it is. That of zero is `-inf`."""
    if isinstance(weight, float) and weight > 0:
        return math.log(weight)
    parts = _parts(weight)
    if parts is None:
        raise refusal(f"{weight!r} has no real logarithm")
    mantissa, exponent = parts
    if not mantissa:
        return -math.inf
    return math.log(math.ldexp(mantissa, exponent)) if abs(exponent) < 1000 else Scaled(mantissa, exponent).log()
