"""What is typical of each kind of cell, for whatever a datasheet leaves unsaid. docs/models.md gives the reasons."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..errors import InputError


class Technology(NamedTuple):
    cell_voc: tuple[float, float, float]  # V at STC: the lowest, the typical and the highest of one cell
    junction_voc: tuple[float, float]  # V: the range within which Voc per cell is trusted to be one junction's
    ideality: float  # of one junction
    shunt_exponent: float  # the shunt's conductance goes as irradiance to this power
    leak: float  # how much of that conductance at most is a leak that hardly recedes, in Isc/Voc, for 0.6 V cells
    alpha_isc: float  # %/K
    beta_voc: float  # %/K
    gamma_pmp: float  # %/K
    coefficient_spread: float  # %/K: how far a module may be from its stated coefficients
    low_light_spread: float  # how far modules scatter about the default efficiency at 200 W/m2, as a fraction


TECHNOLOGIES = {
    "c-si": Technology((0.48, 0.65, 0.80), (0.58, 0.76), 1.13, 1.0, 0.03, 0.05, -0.31, -0.40, 0.015, 0.03),
    "cdte": Technology((0.62, 0.82, 1.00), (0.75, 0.90), 1.4, 0.6, 0.0, 0.04, -0.28, -0.28, 0.06, 0.05),
    "cigs": Technology((0.45, 0.62, 0.80), (0.55, 0.70), 1.5, 0.4, 0.0, 0.01, -0.31, -0.38, 0.06, 0.05),
    "a-si": Technology((0.70, 0.88, 2.50), (0.80, 0.80), 1.8, 0.6, 0.0, 0.08, -0.34, -0.25, 0.06, 0.05),
}
# Passivated cells on large wafers: next to no recombination in the depletion region, so a nearly ideal junction.
RECENT_SILICON = TECHNOLOGIES["c-si"]._replace(ideality=1.05, low_light_spread=0.01)
RECENT_LOW_LIGHT = 98.2  # %: the least efficiency at 200 W/m2 that is assumed of them
LARGE_WAFER_ISC = 10.2  # A: more than 41.5 mA/cm2 gives on the 156.75 mm wafers that were usual until 2019
_PASSIVATED_VOC = 0.665  # V: more than a cell with a fully metallised rear reaches

THIN_FILM = "thin-film"  # a datasheet may say no more than this; its figures then decide

# Kinds of crystalline cell. Back contact comes first, since such a cell may be TOPCon or a heterojunction too.
BACK_CONTACT = "back-contact"
_DESIGNS = {
    BACK_CONTACT: r"\b((i|a|t|h|x|p|hp|hi|hti)?bc ?\d?|(back|rear) ?contact(ed)?|interdigitated|maxeon)\b",
    "hjt": r"\b(hit|hjt|shj|hdt|hetero ?junction)\b",
    "topcon": r"\b(i|n)?top ?con\b",
    "perc": r"\b(mono|poly|multi)?per[ctl]\b",
}

# In order: a heterojunction cell mentions amorphous silicon, and a micromorph one microcrystalline.
_SPELLINGS = (
    ("c-si", _DESIGNS["hjt"]),
    ("c-si", r"\b(a ?si|amorph).*(?<!\bu)(?<!micro)(?<!nano) (mono|c ?si|crystalline)"),
    ("a-si", r"\b(a ?si|amorph|micromorph|u ?c ?si)"),
    ("cdte", r"\b(cd ?te|cadmium)"),
    ("cigs", r"\b(cigs|cis\b|copper)"),
    (THIN_FILM, r"\bthin ?film"),
    ("c-si", r"\b([cmxp]|mc|sc)? ?si\b|\b(si ?)?(mono|poly|multi|efg)|[ck]r[yi]stall|silicon"),
    ("c-si", "|".join(_DESIGNS.values())),
    ("c-si", r"\b([np] ?type|bi ?facial|half ?(cut|cells?)|shingled?)\b"),
)


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower().replace("\u00b5", "u").replace("\u03bc", "u")))


@lru_cache(maxsize=256)
def design_named(text: str) -> str | None:
    """The kind of crystalline cell that a technology's name tells, if any: perc, topcon, hjt or back-contact."""
    return next((name for name, pattern in _DESIGNS.items() if re.search(pattern, _words(text))), None)


@lru_cache(maxsize=256)
def technology_named(text: str) -> str | None:
    """The key for a technology as people write it; None if the text says that it is not known."""
    words = _words(text)
    if words in ("", "unknown", "not stated", "notspec", "n a"):
        return None
    for name, pattern in _SPELLINGS:
        if re.search(pattern, words):
            return name
    raise InputError(f"Unknown technology {text!r}. Use c-si, cdte, cigs or a-si, or a name such as TOPCon.")


def is_recent_silicon(cell_voc: float, isc: float, cut: bool, design: str | None) -> bool:
    """From Voc per cell [V] and Isc [A]. Voltage alone will not do: older premium cells on small wafers have it too."""
    return cell_voc >= _PASSIVATED_VOC and (isc > LARGE_WAFER_ISC or cut or design == "topcon")


def guess_technology(thin_film: bool, cell_voc: float | None, current_ratio: float, alpha_isc: float | None) -> str:
    """From Voc per cell [V], Imp/Isc and the Isc coefficient [%/K]: amorphous cells are soft, and CIGS gains no Isc."""
    high_voltage = cell_voc is not None and 0.80 < cell_voc <= 2.5
    if not thin_film and not (high_voltage and current_ratio < 0.945):
        return "c-si"
    if high_voltage:
        return "a-si" if current_ratio < 0.87 or (cell_voc or 0) > 1.0 else "cdte"
    if alpha_isc is not None and alpha_isc < 0.025:
        return "cigs"
    if current_ratio > 0.925:
        return "c-si"  # the CEC library files heterojunction modules under thin film
    return "a-si" if current_ratio < 0.845 else "cdte"
