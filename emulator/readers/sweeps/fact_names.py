"""Which fact a name stands for, and how surely."""

import re
from functools import lru_cache

from ...vocabulary import quantities
from ...vocabulary.labels import find_unit
from ...vocabulary.quantities import word_set
from ...vocabulary.spelling import word_list
from ..numbers import parse_number

# The words that tell each kind, and others that may stand beside them.
_NAMES = {
    "irradiance": (
        quantities.IRRADIANCE | word_list("g e ee poa gpoa geff eeff intensity illumination suns"),
        word_list("light solar front frontal global effective eff pyr pyranometer cmp incident level plane array"),
    ),
    "temperature": (
        quantities.TEMPERATURE | word_list("t tc tm tj tpv modt"),
        word_list("surface thermocouple rtd light j rear backside side"),
    ),
    "area": (quantities.AREA, word_list("aperture mask illuminated electrode aktive")),
    "cells": (word_list("cells ns ncells zellen cellules"), word_list("number no num n series anzahl")),
    "isc": (word_list("isc jsc sc"), word_list("i j")),
    "voc": (word_list("voc uoc"), frozenset()),
    "limit": (word_list("compliance limit"), word_list("current")),
}
_SPELLED_OUT = {"irradiance": quantities.IRRADIANCE | {"poa", "gpoa"}, "temperature": quantities.TEMPERATURE}
OF_DEVICE = word_list(
    "cell cel zelle cellule celula module mod modul modulo panel device dut sample pv back backsheet bom junction "
    "paneel active pixel tcell tmod tmodule zell zellen proben"
)
_FILLERS = OF_DEVICE | word_list(
    "measured meas actual avg mean average of the de del do du la test in per used model mess "
    "w mw kw m cm mm wm c k f deg degc degf oc v mv a ma ua macm acm sun suns"
)
# With one of these, it is the light or the heat of something else.
_OTHER = word_list(
    "ambient ambiente amb air room luft raum umgebungs aussen dry bulb dew cabinet sensor sens ref reference stc noct "
    "nmot nominal rated max min limit uncertainty error std change delta coefficient coefficients coeff coef alpha "
    "beta gamma voc isc pmp pmax horizontal diffuse direct normal rear calibration"
)
# A sensor of temperature, where "sensor temperature" is that of the light's sensor.
_THERMOMETER = re.compile(r"(?i)\btemp\w*\.? (sensor|probe)|\b(pt ?1000?|ntc|rtd|thermocouple)(?= ?\d? ?[(\[])")


def name_words(name: str) -> set[str]:
    """With compounds such as Messtemperatur taken apart, and "V oc" put together."""
    name = re.sub(r"(?i)(?<=[^\W\d_])(?=temperat)", " ", name[:200])
    return word_set(re.sub(r"(?i)\b([vu])[_ ]oc\b", r"\1oc", name))


@lru_cache(maxsize=1024)
def kind_of(name: str) -> str | None:
    """The fact that a name stands for, if all its words are known: "ambient temperature" is something else."""
    found = name_words(name)
    for kind, (telling, allowed) in _NAMES.items():
        if found & telling and found <= telling | allowed | _FILLERS and parse_number(name) is None:
            return kind
    return None


@lru_cache(maxsize=1024)
def likely_kind_of(name: str) -> str | None:
    """For a name with words that are not known, as "Cell temperature before the sweep"."""
    found = name_words(_THERMOMETER.sub("temperature", name))
    kinds = [kind for kind, names in _SPELLED_OUT.items() if found & names]
    if len(kinds) != 1 or found & _OTHER or (kinds == ["temperature"] and not found & OF_DEVICE):
        return None
    return kinds[0]


def may_state(kind: str, line: str) -> bool:
    """Whether a line speaks of an irradiance or a temperature, and not plainly of another one than the device's."""
    telling, allowed = _NAMES[kind]
    for phrase in re.split(r"[;\t]|,(?!\d)|(?<!\d),", line):
        found = name_words(_THERMOMETER.sub("temperature", phrase))
        if found & _OTHER and found <= telling | allowed | _FILLERS | _OTHER:
            continue
        unit = find_unit(re.sub(r"(?<=\d)(?=[°Wm])", " ", phrase)) if found & telling or "°" in phrase else None
        if unit and unit.quantity == kind and len(found) > 1 and (found & telling or re.search(r"\d ?°", phrase)):
            return True
        if found & _SPELLED_OUT[kind] and re.search(r"(?<![\w^-])\d", line):
            return True
    return False
