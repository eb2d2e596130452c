"""PVsyst module files (.PAN) in the text form that PVsyst has written since version 6.40."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...datasheets.checks import MOST_BYPASS_DIODES, is_usual
from ...datasheets.datasheet import Datasheet
from ...datasheets.light_rows import LOW_IRRADIANCE, LightPoint
from ...datasheets.technology import technology_named
from ...datasheets.values import split_value
from ...errors import InputError
from ...matrix import Matrix
from .pan_light import matrix_coefficients, matrix_of, operating_points, stated_efficiencies
from .pvsyst_model import PvsystModel, model_efficiencies

_NUMBERS = ("voc", "isc", "vmp", "imp")
_DIM = 500.0  # W/m2: figures for brighter light alone say too little
_AGREEING = 0.02  # %/K, between a stated coefficient and the matrix's


def is_pan(text: str) -> bool:
    return "pvobject_" in text[:2000].lower()


def parse_pan(text: str) -> Datasheet:
    """The datasheet's values, with the best that the file says about dim light."""
    lines = (line.partition("=") for line in text.splitlines())
    pairs = [(key.strip().lower(), value.strip()) for key, _, value in lines if value.strip()]
    entries = dict(reversed(pairs))
    if entries.get("pvobject_", "").lower() != "pvmodule":
        raise InputError("This PVsyst file does not describe a module.")
    if "end of pvobject pvmodule" not in " ".join(text.lower().split()):
        raise InputError("The PVsyst file is cut short: its last line is missing. Copy or export it again.")
    if (_number(entries, "gref", 1000), _number(entries, "tref", 25)) != (1000, 25):
        raise InputError("The file's reference conditions (GRef, TRef) are not 1000 W/m2 and 25 degC.")

    notes: list[str] = []
    warnings: list[str] = []
    values: dict[str, object] = {key: entries.get(key) for key in (*_NUMBERS, "pnom", "ncels", "model", "manufacturer")}
    nameplate = Datasheet(**{key: values[key] for key in _NUMBERS})
    points = operating_points(pairs, warnings)
    matrix = matrix_of(points, nameplate, warnings)
    values |= _build(entries, notes)
    values |= _coefficients(entries, nameplate, matrix_coefficients(matrix), notes, warnings)
    values |= _dim_light(entries, nameplate, stated_efficiencies(entries, points, nameplate, warnings), notes)
    values["matrix"] = matrix or None
    return Datasheet.from_items(values.items(), notes, warnings)


def pan_matrix(sheet: Datasheet, path: Path) -> Matrix:
    """The measured operating points of the file that gave `sheet`, for a refit."""
    if not sheet.matrix:
        raise InputError(
            f"{path} holds no matrix: that takes three or more operating points with Voc, Isc, Imp and Vmp. "
            "Give the file to `pvemu fit`, or as --module beside a measurement."
        )
    irradiance, temperature, voc, isc, vmp, imp = np.array(sheet.matrix).T
    notes = (
        f"Read the operating points of {path.name} as a matrix of {len(voc)} conditions.",
        *(warning for warning in sheet.warnings if "operating point" in warning),
    )
    return Matrix(irradiance, temperature, isc, voc, imp, vmp, sheet.name, notes)


def _number(entries: Mapping[str, str], key: str, default: float = 0.0) -> float:
    return split_value(key, entries[key])[0] if key in entries else default


def _build(entries: Mapping[str, str], notes: list[str]) -> dict[str, object]:
    name = entries.get("technol", "").removeprefix("mt")
    try:
        technology = technology_named(name)
    except InputError:
        technology = None
        notes.append(f"The file's technology {entries['technol']!r} is not one that pvemu knows.")
    two_strings = _number(entries, "ncelp") == 2 and technology == "c-si"
    diodes = _number(entries, "ndiode")
    return {
        "technology": name if technology else None,
        "half_cut": two_strings or "half" in entries.get("submodulelayout", "").lower() or None,
        "bypass_diodes": diodes if 1 <= diodes <= min(_number(entries, "ncels", diodes), MOST_BYPASS_DIODES) else None,
    }


def _coefficients(
    entries: Mapping[str, str], sheet: Datasheet, measured: Mapping[str, float], notes: list[str], warnings: list[str]
) -> dict[str, float]:
    stated = {
        "alpha_isc": ("muISC", 0.1 * _number(entries, "muisc") / sheet.isc),  # from mA/K
        "beta_voc": ("muVocSpec", 0.1 * _number(entries, "muvocspec") / sheet.voc),  # from mV/K
        "gamma_pmp": ("muPmpReq", _number(entries, "mupmpreq")),
    }
    values = {}
    for key, (label, value) in stated.items():
        if key in measured and is_usual(key, measured[key]) and (not value or abs(value - measured[key]) > _AGREEING):
            values[key] = measured[key]
            notes.append(f"Took {key} = {measured[key]:.3g} %/K from the file's matrix; its {label} means {value:.3g}.")
        elif not value:
            warnings.append(f"The file gives no {key}: its {label} is 0 or missing.")
        elif is_usual(key, value):
            values[key] = value
        else:
            warnings.append(f"The file's {label} means {key} = {value:.3g} %/K, which is implausible and was not used.")
    return values


def _dim_light(
    entries: Mapping[str, str], sheet: Datasheet, points: list[LightPoint], notes: list[str]
) -> dict[str, object]:
    source = "relative efficiency at 200 W/m2"
    if not any(point.irradiance <= _DIM for point in points) and (modelled := _modelled(entries, sheet, notes)):
        points = [LightPoint(*point) for point in (dict(modelled) | dict(points)).items()]
        source = "PVsyst model, since it states no efficiency in dim light"
    low_light = dict(points).get(LOW_IRRADIANCE)
    if low_light is not None:
        notes.append(f"Took low_light = {low_light:g} % from the file's {source}.")
    others = [point for point in points if point.irradiance != LOW_IRRADIANCE]
    return {"low_light": low_light, "low_light_points": others or None}


def _modelled(entries: Mapping[str, str], sheet: Datasheet, notes: list[str]) -> list[LightPoint]:
    if "rserie" not in entries:
        return []
    shunt = _number(entries, "rshunt")
    model = PvsystModel(
        cells=_number(entries, "ncels"),
        ideality=_number(entries, "gamma"),
        series=_number(entries, "rserie"),
        shunt=shunt,
        dark_shunt=_number(entries, "rp_0", 4 * shunt),  # this and the next are PVsyst's defaults for silicon
        shunt_decay=_number(entries, "rp_exp", 5.5),
        recombination=_number(entries, "d2mutau"),
    )
    points = model_efficiencies(model, sheet)
    if not points:
        notes.append("The file's PVsyst model is incomplete or misses its own nameplate, and was not used.")
    return points
