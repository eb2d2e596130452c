"""The names that people give to a datasheet's values."""

import difflib
import re
from functools import lru_cache

from ..errors import InputError
from ..vocabulary.quantities import POINT_KEYS
from ..vocabulary.spelling import plain_text
from ..vocabulary.units import plain_unit
from .values import AMPS, CELSIUS, IRRADIANCE, PERCENT, VOLTS, WATTS

_COEFFICIENT_WORDS = (
    *("tc", "tk", "mu", "tempco"),
    *(heat + word for heat in ("", "temp", "temperature") for word in ("coef", "coeff", "coefficient")),
)


def _coefficient_names(letter: str, subjects: str, others: str) -> str:
    pairs = [(word, subject) for word in (letter, *_COEFFICIENT_WORDS) for subject in subjects.split()]
    return " ".join([letter, others, *(f"{a}{b} {a}of{b} {b}{a}" for a, b in pairs)])


_SYNONYMS = {
    **{key: " ".join(f"{name} {name}stc stc{name}" for name in names.split()) for key, names in POINT_KEYS.items()},
    **{
        f"noct_{key}": " ".join(f"{row}{name} {name}{row}" for name in names.split() for row in ("noct", "nmot"))
        for key, names in POINT_KEYS.items()
    },
    "cells": "cells ns ncells ncels cellsinseries seriescells cellcount numberofcells noofcells numcells",
    "half_cut": "halfcut halfcell halfcells",
    "technology": "technology tech celltype celltechnology material",
    "cell_design": "celldesign",
    "bypass_diodes": "bypassdiodes bypassdiode diodes ndiode ndiodes numberofdiodes noofdiodes numberofbypassdiodes",
    "breakdown": "breakdown breakdownvoltage cellbreakdown cellbreakdownvoltage reversebreakdown vbr",
    "name": "name model module modulename modelname",
    "manufacturer": "manufacturer maker brand",
    "alpha_isc": _coefficient_names("alpha", "isc", "ki"),
    "beta_voc": _coefficient_names("beta", "voc uoc", "kv ku"),
    "gamma_pmp": _coefficient_names("gamma", "pmp pmpp pmax power", "kp kmpp gammar gammapdc"),
    "alpha_sc": "alphasc",  # these two are pvlib's, whose bare numbers are in A/K and V/K
    "beta_oc": "betaoc",
    "low_light": "lowlight lowlightefficiency relativeefficiency200",
    "low_light_points": "lowlightpoints",
    "matrix": "matrix",
    "noct": "noct nmot tnoct tnmot nocttemperature nmottemperature nocttemp noctt noctcelltemperature",
    "noct_irradiance": "noctirradiance nmotirradiance noctg",
}
_KEYS = {name: key for key, names in _SYNONYMS.items() for name in names.split()}
_GREEK = {0x3B1: "alpha", 0x3B2: "beta", 0x3B3: "gamma", 0x3BC: "mu"}
_UNITS = {*VOLTS, *AMPS, *WATTS, *CELSIUS, *PERCENT, *IRRADIANCE} - {""}
_UNITS |= {f"{unit}/k" for unit in (*_UNITS, "1", "ppm")}


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.translate(_GREEK))


@lru_cache(maxsize=1024)
def find_key(label: str) -> tuple[str, str] | None:
    """The key and the unit that a label such as `Umpp [V]` or `beta_voc_mV_per_K` stands for."""
    text = plain_text(label[:200])
    for cut in [len(text), *(match.start() for match in re.finditer(r"[\s_(\[/,]", text))]:
        unit = plain_unit(re.sub(r"^[\s_/,]*(in )?", "", text[cut:]))
        if unit and unit not in _UNITS:
            continue
        # "Open-circuit voltage (Voc)" says it twice; "Voc (NOCT)" must keep both words.
        twice = [_KEYS.get(_letters(part)) for part in re.split(r"[(\[]| ?- ?(?=\w+$)", text[:cut]) if _letters(part)]
        key = _KEYS.get(_letters(text[:cut])) or (twice[0] if len(set(twice)) == 1 else None)
        if key:
            return key, unit
    return None


def similar_key(label: str, cutoff: float = 0.6) -> str | None:
    """The key of which a label may be a misspelling."""
    letters = _letters(re.sub(r"[(\[].*", "", plain_text(label[:200])))
    swapped = [name for name in _KEYS if sorted(name) == sorted(letters)]
    close = swapped or difflib.get_close_matches(letters, _KEYS, 1, cutoff)
    return _KEYS[close[0]] if close else None


def unknown_key(label: str) -> InputError:
    if guess := similar_key(label):
        return InputError(f"Unknown datasheet key {label[:60]!r}. Did you mean {guess}?")
    return InputError(
        f"Unknown datasheet key {label[:60]!r}. The keys are voc, isc, vmp, imp, pmp, cells, technology, alpha_isc, "
        "beta_voc, gamma_pmp, noct, low_light, low_light_points, matrix, half_cut, bypass_diodes, breakdown, "
        "name and manufacturer."
    )
