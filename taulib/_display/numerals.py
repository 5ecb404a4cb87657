"""Write any kind of number: rounded for the page, or in full for a file."""

import math
import numbers
import re
from decimal import Context, Decimal, InvalidOperation
from typing import Any

import mpmath
import numpy as np

# Text that is only a number, such as "-1,234.5" or "−2.5 %".
AS_TEXT = re.compile(r"[-+−]?((\d[\d,]*\.?\d*|\.\d+)(e[-+−]?\d+)?( ?%)?|inf)", re.IGNORECASE)
POWER_OF_TEN = re.compile(r"\$([-+]?[\d.]+) ?\\(?:cdot|times) ?10\^(?:\{([-+]?\d+)\}|(\d))\$")


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number) and not isinstance(value, bool | np.timedelta64)


def scientific(value: Any, digits: int = 2) -> str:
    r"""Return a number as LaTeX in scientific notation.

    Parameters
    ----------
    value : number or str
        A finite number of any kind and size, or a string such as ``"6.5e-616"``.
    digits : int, default 2
        The significant digits, at least 1.

    Returns
    -------
    str
        The formula between dollar signs, for use in Markdown or in a figure's label.

    Examples
    --------
    >>> from taulib.display import scientific
    >>> print(scientific(3.3e-8))
    $3.3\cdot10^{-8}$
    """
    number = _decimal(value, digits)
    if not number.is_finite():
        raise ValueError(f"value must be finite, got {value}")
    return _with_power(*_split(number, digits))


def rounded(value: Any, digits: int, spec: str = "") -> str:
    """Return a number in Markdown, with this many digits, or else in this format."""
    if isinstance(value, numbers.Integral) and not re.search(r"\.\d|[efg%]$", spec.lower()):
        return format(int(value), spec).replace("-", "−")
    if not isinstance(value, numbers.Real | Decimal):
        real, imaginary = (rounded(part, digits, spec) for part in (value.real, abs(value.imag)))
        return f"{real} {'−' if value.imag < 0 else '+'} {imaginary.lstrip('+')}i"
    number = _decimal(value, digits)
    if not number.is_finite():
        return str(float(number)).replace("-", "−")
    if spec:
        text = _formatted(number, spec)
    else:
        mantissa, exponent = _split(number, digits)
        is_plain = -4 <= exponent < digits
        text = f"{number:z.{digits - 1 - exponent}f}" if is_plain else f"{mantissa}e{exponent}"
    mantissa, _, power = text.lower().partition("e")
    return _with_power(mantissa, int(power)) if power else text.replace("-", "−")


def in_full(value: Any) -> str:
    """Return a number with every digit that it holds, in a form that programs read."""
    if not isinstance(value, numbers.Real | Decimal):
        imaginary = in_full(value.imag)
        return f"({in_full(value.real)}{'+' * (imaginary[0] != '-')}{imaginary}j)"
    if isinstance(value, numbers.Integral | float | np.floating | Decimal):
        return str(value)
    if isinstance(value, numbers.Rational):
        return str(_decimal(value, 0))
    number = mpmath.mpmathify(value)
    if not mpmath.isfinite(number):
        return str(float(number))
    bits = max(number.man.bit_length(), mpmath.mp.prec)
    if number.exp >= 0 and mpmath.mag(number) < 4000:  # a whole number, whose end may be zeros
        bits = max(bits, mpmath.mag(number))
    return mpmath.nstr(number, max(math.ceil(bits * math.log10(2)) + 1, 17), min_fixed=-5)


def typed_in_full(text: str) -> str | None:
    """Return text that is only a number in the form that programs read, and None for any other."""
    if power := POWER_OF_TEN.fullmatch(text):
        return f"{power[1]}e{power[2] or power[3]}"
    bare = text[1:-1] if text.startswith("$") and text.endswith("$") else text
    return bare.replace("−", "-") if AS_TEXT.fullmatch(bare) else None


def _decimal(value: Any, digits: int) -> Decimal:
    """Return a real number as a Decimal, with digits to spare. Its exponent has room for any."""
    if isinstance(value, np.ndarray):
        value = value[()]
    if isinstance(value, float):
        return Decimal(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral):
        top, bottom = int(value.numerator), int(value.denominator)
        return Context(prec=digits + 40).divide(top, bottom)
    if hasattr(type(value), "man_exp"):  # one of mpmath's
        value = mpmath.nstr(value, digits + 40)
    try:
        return Decimal(str(value))
    except InvalidOperation:
        return Decimal(float(value))


def _split(number: Decimal, digits: int) -> tuple[str, int]:
    mantissa, exponent = f"{number or 0.0:.{digits - 1}e}".split("e")
    return mantissa, int(exponent)


def _formatted(number: Decimal, spec: str) -> str:
    """Format a float as Python does, and a longer number as a Decimal. Zero has no minus."""
    spec = re.sub("d$", ".0f", spec)  # as for a column of integers that pandas has made floats
    is_short = re.fullmatch(r"[^.]*[egEG]", spec)  # a float shows six digits, and a Decimal all
    if number == Decimal(float(number)) or (is_short and abs(number.adjusted()) < 300):
        text = format(float(number), spec).strip()
    else:
        text = format(number, f"{spec[:-1]}.6{spec[-1]}" if is_short else spec).strip()
    is_zero = not re.search("[1-9]", text.lower().partition("e")[0])
    return text.replace("-", "+" * ("+" in spec), 1) if is_zero and text[0] == "-" else text


def _with_power(mantissa: str, exponent: int) -> str:
    return rf"${mantissa}\cdot10^{{{exponent}}}$"
