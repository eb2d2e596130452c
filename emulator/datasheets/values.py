"""One value as it is printed: any minus sign, a decimal comma, a unit."""

import math
import re
from collections.abc import Mapping
from numbers import Real

from ..errors import InputError
from ..vocabulary.spelling import plain_text
from ..vocabulary.units import Unit, plain_unit, units_spelled

VOLTS = units_spelled("v vdc volt volts mv kv")
AMPS = units_spelled("a adc amp amps ma ua")
WATTS = units_spelled("w wp mw kw kwp")
CELSIUS = units_spelled("c")
PERCENT = units_spelled("%")
IRRADIANCE = units_spelled("w/m2 wm2")

_MOST_CELLS = 100_000
_NUMBER = re.compile(r"([+-]?) ?(\d+(?:[.,]\d*)?|[.,]\d+)(e[+-]?\d+)? ?(\D.*)?")
_TOLERANCE = re.compile(r"\(? ?(±|\+/?-) ?\d+([.,]\d+)? ?%?")


def split_value(key: str, value: object) -> tuple[float, str]:
    """The finite number and the plain unit, which is empty for a bare number."""
    unit = ""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)
    elif isinstance(value, str) and (match := _NUMBER.fullmatch(plain_text(value[:200]))):
        number = float(match[1] + match[2].replace(",", ".") + (match[3] or ""))
        unit = plain_unit(_TOLERANCE.sub("", match[4])) if match[4] else ""
    else:
        raise InputError(f"{key} must be a number, with or without a unit, not {str(value)[:40]!r}.")
    if not math.isfinite(number):
        raise InputError(f"{key} must be a finite number.")
    return number, unit


def quantity(key: str, value: object, units: Mapping[str, Unit]) -> float:
    """The value in the first of `units`, which is also what a bare number means."""
    if type(value) is float and math.isfinite(value):  # the quick way, for a batch of thousands
        return value
    number, unit = split_value(key, value)
    if unit not in units:
        expected = list(units)[1].upper() if len(units) > 1 else "a bare number"
        raise InputError(f"{key} = {value!r} has a unit that does not fit: give it as {expected}.")
    return units[unit].convert(number)


def coefficient(key: str, value: object, reference: float, units: Mapping[str, Unit]) -> float:
    """A temperature coefficient in %/K. One in `units` per kelvin is taken relative to `reference`."""
    if type(value) is float and math.isfinite(value):
        return value
    number, unit = split_value(key, value)
    if unit in ("", "%/k", "%"):
        return number
    if unit in ("/k", "1/k", "ppm/k"):
        return number * (1e-4 if unit == "ppm/k" else 100)
    if unit.endswith("/k") and unit[:-2] in units:
        return 100 * number * units[unit[:-2]].scale / reference
    symbol = list(units)[1].upper()
    raise InputError(f"{key} = {value!r} has a unit that does not fit: use %/K, {symbol}/K or m{symbol}/K.")


def cell_count(value: object) -> int:
    """A count such as 72, "144 (6 x 24)", "120 half-cut cells" or "6 x 10"."""
    if type(value) is float and value.is_integer() and 1 <= value <= _MOST_CELLS:
        return int(value)
    if isinstance(value, str) and (grid := re.fullmatch(r"(\d{1,4}) ?[x\u00d7*] ?(\d{1,4})", plain_text(value))):
        value = int(grid[1]) * int(grid[2])
    number, rest = split_value("cells", value)
    described = not rest or re.search(r"cell|half|pcs|series|\d[x\u00d7*]\d", rest)
    if not (described and number.is_integer() and 1 <= number <= _MOST_CELLS) or re.match(r"[x\u00d7*]", rest):
        raise InputError(f"cells must be a whole number from 1 to {_MOST_CELLS}, not {value!r}.")
    return int(number)
