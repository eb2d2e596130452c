"""The module library: the CEC's list that pvlib ships, read without importing pvlib, and what the user has kept."""

import csv
import difflib
import importlib.util
import re
from functools import cache
from itertools import islice
from operator import itemgetter
from pathlib import Path

from ...datasheets.datasheet import Datasheet
from ...errors import InputError
from .kept import DOWNLOADED, kept_modules, library_folder

_COLUMNS = (
    "Name",
    "Technology",
    "N_s",
    "V_oc_ref",
    "I_sc_ref",
    "V_mp_ref",
    "I_mp_ref",
    "alpha_sc",
    "beta_oc",
    "gamma_r",
    "T_NOCT",
)
_SUGGESTIONS = 5


@cache
def _rows() -> dict[str, tuple[str, ...]]:
    spec = importlib.util.find_spec("pvlib")
    files = sorted(Path(spec.origin).parent.glob("data/*cec-modules*.csv")) if spec and spec.origin else []
    if not files:
        raise InputError("The CEC module library comes with pvlib and was not found. Reinstall pvlib.")
    with files[-1].open(encoding="utf-8", errors="replace", newline="") as file:
        lines = csv.reader(file)
        header, _units, _variables = islice(lines, 3)
        name, *others = (header.index(column) for column in _COLUMNS)
        pick = itemgetter(*others)
        return {row[name]: pick(row) for row in lines}


def _squeezed(text: str) -> str:
    """Letters and digits alone, so that spaces, hyphens and pvlib's underscores are all alike."""
    return re.sub(r"[\W_]+", "", text.casefold())


@cache
def _squeezed_bundled() -> dict[str, str]:
    return {name: _squeezed(name) for name in _rows()}


def _squeezed_names() -> dict[str, str]:
    bundled, kept = _squeezed_bundled(), kept_modules()
    return {name: bundled.get(name) or _squeezed(name) for name in library_names()} if kept else bundled


def library_names() -> list[str]:
    """The user's own come first."""
    return list(dict.fromkeys([*kept_modules(), *_rows()]))


def why_missing() -> str:
    """For someone who looked for a module in vain."""
    if (library_folder() / DOWNLOADED).is_file():
        extent, verb = "The library ends with your last download", "renews"
    else:
        extent, verb = "The bundled CEC library ends in March 2019", "downloads"
    return (
        f"{extent}, and lists model numbers (JKM370M-72L) rather than trade names. `pvemu modules --update` {verb} "
        "the current list, and `pvemu modules --add FILE` keeps a table or PAN file of your own."
    )


def search_library(text: str) -> list[str]:
    """The names that hold every word of `text`, whatever the case and punctuation; the closest come first."""
    whole = _squeezed(text)
    words = [word for word in map(_squeezed, re.split(r"[\s_]+", text)) if word]
    names = _squeezed_names()
    found = list(names) if words else []
    for word in words:
        found = [name for name in found if word in names[name]]
    return sorted(found, key=lambda name: (not names[name].endswith(whole), whole not in names[name]))


def similar_names(text: str) -> list[str]:
    """Names of which `text`, a whole name or a model number, may be a misspelling."""
    wanted = _squeezed(text)[:80]
    triples = {wanted[start : start + 3] for start in range(len(wanted) - 2)}
    names = _squeezed_names()
    nearest = sorted(names, key=lambda name: -sum(triple in names[name] for triple in triples))[:300]

    def likeness(name: str) -> float:
        parts = (names[name], names[name][-len(wanted) :], _squeezed(name.split()[-1]))
        return max(difflib.SequenceMatcher(None, wanted, part).ratio() for part in parts)

    scores = {name: likeness(name) for name in nearest}
    return sorted((name for name in nearest if scores[name] >= 0.65), key=lambda name: -scores[name])[:_SUGGESTIONS]


def library_datasheet(name: str) -> Datasheet:
    """A module of the CEC library, by its name or by any part of it that fits no other."""
    kept = kept_modules()
    if name in kept or name in _rows():
        return _datasheet(name)
    found, names = search_library(name), _squeezed_names()
    underscored = re.sub(r"\W", "_", name.casefold())  # keeps apart "X-300" and "X-300+"
    same = [match for match in found if names[match] == _squeezed(name)]
    spelt = [match for match in same if re.sub(r"\W", "_", match.casefold()) == underscored]
    model = [match for match in found if f" {match.casefold()}".endswith(f" {name.strip().casefold()}")]
    found = spelt or same or model or found
    if len(found) == 1 or ((same or model) and _are_one_module(found, bool(spelt))):
        origin = "your" if found[0] in kept else "the CEC"
        return _datasheet(found[0], () if same else (f"Took {name!r} as {found[0]} from {origin} library.",))
    listed = "".join(f"\n  {match}" for match in found[:_SUGGESTIONS] or similar_names(name))
    if found:
        raise InputError(f"{name!r} fits {len(found)} modules of the CEC library. Name one, such as:{listed}")
    advice = f"Did you mean:{listed}" if listed else "Search it with `pvemu modules TEXT`, or give a datasheet file."
    raise InputError(f"There is no module {name[:80]!r} in the CEC library. {advice}\n{why_missing()}")


def _are_one_module(names: list[str], spelt_alike: bool) -> bool:
    """A newer list may spell a maker otherwise, and that must not make a model number ambiguous."""
    bundled = [name for name in names if name in _rows()]
    if len(bundled) == len(names):
        return spelt_alike and len({_rows()[name] for name in names}) == 1
    return len(bundled) <= 1 and len({_datasheet(name).points for name in names}) == 1


def _kept_datasheet(name: str, notes: tuple[str, ...]) -> Datasheet:
    module = kept_modules()[name]
    if name in _rows():
        notes += (f"Took {name} from {module.get('source')}, in place of the bundled CEC library's entry.",)
    sheet = Datasheet.from_items(module["datasheet"].items(), (*notes, *module.get("notes", ())))
    further = [warning for warning in module.get("warnings", ()) if warning not in sheet.warnings]
    return Datasheet.from_items(module["datasheet"].items(), sheet.notes, further) if further else sheet


def _datasheet(name: str, notes: tuple[str, ...] = ()) -> Datasheet:
    if name in kept_modules():
        return _kept_datasheet(name, notes)
    technology, *numbers = _rows()[name]
    cells, voc, isc, vmp, imp, alpha, beta, gamma, noct = map(float, numbers)
    values: dict[str, object] = {
        "name": name,
        "technology": technology,
        "cells": cells,
        "voc": voc,
        "isc": isc,
        "vmp": vmp,
        "imp": imp,
    }
    values |= {"alpha_isc": 100 * alpha / isc, "beta_voc": 100 * beta / voc, "gamma_pmp": gamma, "noct": noct}
    return Datasheet.from_keys(values, notes)
