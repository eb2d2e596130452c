"""Units as column labels spell them."""

import re
from typing import NamedTuple

from .vocabulary import fold, words

_AMOUNTS = {"w": 1.0, "watt": 1.0, "watts": 1.0, "вт": 1.0, "wh": 3600.0, "whr": 3600.0, "j": 1.0, "cal": 4.184}
_AMOUNTS |= {"btu": 1055.056}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "M": 1e6, "u": 1e-6}
_TIMES_S = {"s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0, "hr": 3600.0, "hour": 3600.0, "d": 86400.0, "day": 86400.0}
_PER_TIME = re.compile(
    r"(?:[/.*·⋅]|per|(?<=2)|(?<=2 )|(?<=2-)) ?(s|sec|min|h|hr|hour|d|day)\b(?: ?\^?[-\u2212]1)?(?! [a-z])"
)
_POWERS = ("w", "watt", "watts", "вт")
_AREAS = {"m": 1.0, "м": 1.0, "cm": 1e-4, "ft": 0.09290304}
_PER_AREA = re.compile(
    r"(?<![a-z])(?P<prefix>kilo|[kmuμ]?)(?P<amount>watts?|w[ .*-]?hr?|w|j|cal|btu|вт)"
    r"(?:/\(?(?P<time>hr?|s|min)\b)?(?:[\s/_.*·⋅(-]|per|p)*"
    r"(?:(?:sq|square)[\s._]*(?P<square>m|cm|ft)|(?P<area>cm|ft|m|м)(?:et(?:er|re))?(?:[\s^*_({\u2212-]*a?[2?q\ufffd]|.[)\]]|\b(?!/)))"
)
_WIND = {
    "km/h": (r"km ?p?h\w*|kph", 1 / 3.6),
    "mph": (r"\w*mph|mi h\w*", 0.44704),
    "knots": (r"knots?|kts?|kn", 0.514444),
}


class LightUnit(NamedTuple):
    name: str
    scale: float  # to W/m2, or to J/m2 for an energy
    is_energy: bool = False


WATTS = LightUnit("W/m2", 1.0)


def light_unit(label: str) -> LightUnit | None:
    """An energy per stated time, such as MJ/m2/day, is a power."""
    text = fold(label).lower()
    if (unit := _amount_per_area(label, text)) is None:
        return None
    spelled = _PER_AREA.search(text) or re.search(r"\b(ly|langleys?)\b", text)
    per_time = spelled and _PER_TIME.match(text, spelled.end() + text.startswith(" ", spelled.end()))
    time = spelled and (spelled.groupdict().get("time") or (per_time and per_time[1]))
    if unit.is_energy and time:
        unit = LightUnit(f"{unit.name}/{time}", unit.scale / _TIMES_S[time])
    if factor := re.search(r"[(\[](0[.,]0*1) ?(?=k?w|[km]?j)", text):
        unit = unit._replace(name=f"{factor[1]} {unit.name}", scale=unit.scale * float(factor[1].replace(",", ".")))
    return unit


def _amount_per_area(label: str, text: str) -> LightUnit | None:
    if found := _PER_AREA.search(text) or _PER_AREA.search(words(label)):
        amount, area = re.sub(r"[ .*-]", "", found["amount"]), found["square"] or found["area"]
        is_energy = amount not in _POWERS
        prefix = {"": "", "m": "M" if is_energy else "m", "u": "u", "μ": "u"}.get(found["prefix"], "k")
        scale = _PREFIXES[prefix] * _AMOUNTS[amount] / _AREAS[area]
        symbol = {"j": "J", "cal": "cal", "btu": "Btu"}.get(amount, "Wh" if is_energy else "W")
        return LightUnit(f"{prefix}{symbol}/{area.replace('м', 'm')}2", scale, is_energy)
    for pattern, unit in (
        (r"\bsuns\b|[(\[]sun[)\]]", LightUnit("suns", 1e3)),
        (r"\b(ly|langleys?)\b", LightUnit("langleys", 41840.0, True)),
        (r"\bslrkw", LightUnit("kW/m2", 1e3)),
        (r"\bslrkj", LightUnit("kJ/m2", 1e3, True)),
        (r"\bslrmj|\bmj/h", LightUnit("MJ/m2", 1e6, True)),
    ):
        if re.search(pattern, text):
            return unit
    return None


def has_other_unit(label: str) -> bool:
    """Whether a label gives a unit that no irradiance has."""
    text = fold(label).lower()
    bracketed = r"[(\[]\s*(k?wh?|m?[va]|k?lu?x|fc|counts?|adc|raw|°|deg\w*)\s*[)\]]"
    return bool(re.search(rf"%|°[cf]|{bracketed}|mol\b|[ _]k?wh$|[ _]kw$|\b(cm|ft|in)\^?2", text))


def temperature_unit(label: str) -> str | None:
    text = words(label.replace("º", "°"))
    for unit, name in (("F", "fahrenheit"), ("K", "kelvin"), ("C", "celsius|centigrade")):
        letter = unit.lower()
        if re.search(rf"{name}|\b(deg(rees?)? ?|temp|air ?t|o){letter}\b", text) or re.search(
            rf"(?:[°˚*?\ufffd]|[(\[]\S?)\s*{unit}\b|[ _a-z]{unit}(_?(?i:avg|smp|mean))?\s*$|_{letter}$|\({letter}\)",
            fold(label),
        ):
            return unit
    return None


def wind_unit(label: str) -> str | None:
    text = words(label)
    if re.search(r"\b(m s|ms|mps|m sec|meters second)\b", text):
        return "m/s"
    return next((unit for unit, (pattern, _) in _WIND.items() if re.search(rf"\b({pattern})\b", text)), None)


def wind_scale(unit: str) -> float:
    """To m/s."""
    return _WIND[unit][1] if unit in _WIND else 1.0


def tenths_scale(label: str) -> float:
    """Weather services store whole tenths, and say so as "0.1 degC" or "0.1 m/s"."""
    return 0.1 if re.search(r"\b0[.,]1 ?(°|deg|grad|m/s|c\b)", label.lower()) else 1.0


def elapsed_unit_s(label: str) -> float | None:
    text = " ".join(re.findall(r"[^\W\d_]+", fold(label).lower()))
    for pattern, seconds in (
        (r"ms|millis\w*", 1e-3),
        (r"s|secs?|sek\w*|second\w*|segundos", 1.0),
        (r"mins?|minut\w*", 60.0),
        (r"h|hrs?|hours?|stunden?|heures?|horas?", 3600.0),
        (r"d|days", 86400.0),
    ):
        if re.search(rf"\b({pattern})\b", text):
            return seconds
    return None
