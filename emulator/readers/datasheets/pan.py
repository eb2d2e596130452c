"""PVsyst module files (.PAN) in the text form that PVsyst has written since version 6.40."""

from ...datasheets.checks import is_usual
from ...datasheets.datasheet import Datasheet
from ...datasheets.technology import technology_named
from ...datasheets.values import split_value
from ...errors import InputError

_NUMBERS = ("voc", "isc", "vmp", "imp")
_LOW_IRRADIANCE = 200.0


def is_pan(text: str) -> bool:
    return "pvobject_" in text[:2000].lower()


def parse_pan(text: str) -> Datasheet:
    """The datasheet's values. PVsyst's own diode parameters belong to another model and are left aside."""
    lines = (line.partition("=") for line in text.splitlines())
    pairs = [(key.strip().lower(), value.strip()) for key, _, value in lines if value.strip()]
    entries = dict(reversed(pairs))
    if entries.get("pvobject_", "").lower() != "pvmodule":
        raise InputError("This PVsyst file does not describe a module.")
    if "end of pvobject pvmodule" not in " ".join(text.lower().split()):
        raise InputError("The PVsyst file is cut short: its last line is missing. Copy or export it again.")

    def number(key: str, default: float = 0.0) -> float:
        return split_value(key, entries[key])[0] if key in entries else default

    if (number("gref", 1000), number("tref", 25)) != (1000, 25):
        raise InputError("The file's reference conditions (GRef, TRef) are not 1000 W/m2 and 25 degC.")
    notes: list[str] = []
    warnings: list[str] = []
    values: dict[str, object] = {key: entries.get(key) for key in (*_NUMBERS, "pnom", "ncels", "model", "manufacturer")}
    points = Datasheet(**{key: values[key] for key in _NUMBERS})
    try:
        values["technology"] = technology_named(entries.get("technol", "").removeprefix("mt"))
    except InputError:
        notes.append(f"The file's technology {entries['technol']!r} is not one that pvemu knows.")
    two_strings = number("ncelp") == 2 and values.get("technology") == "c-si"
    values["half_cut"] = two_strings or "half" in entries.get("submodulelayout", "").lower() or None

    coefficients = {
        "alpha_isc": ("muISC", 0.1 * number("muisc") / points.isc),  # from mA/K
        "beta_voc": ("muVocSpec", 0.1 * number("muvocspec") / points.voc),  # from mV/K
        "gamma_pmp": ("muPmpReq", number("mupmpreq")),
    }
    for key, (label, value) in coefficients.items():
        if not value:
            warnings.append(f"The file gives no {key}: its {label} is 0 or missing.")
        elif is_usual(key, value):
            values[key] = value
        else:
            warnings.append(f"The file's {label} means {key} = {value:.3g} %/K, which is implausible and was not used.")

    if change := number("releffic200") or _low_light_point(pairs):
        values["low_light"] = 100 + change
        notes.append(f"Took low_light = {100 + change:g} % from the file's relative efficiency at 200 W/m2.")
    return Datasheet.from_items(values.items(), notes, warnings)


def _low_light_point(pairs: list[tuple[str, str]]) -> float:
    """The relative efficiency [%] among the operating points, which are: flag, W/m2, degC, efficiency, and more."""
    for key, value in pairs:
        fields = value.split(",")
        if key.startswith("point_") and len(fields) == 8:
            irradiance, temperature, change = (split_value(key, field)[0] for field in fields[1:4])
            if (irradiance, temperature) == (_LOW_IRRADIANCE, 25):
                return change
    return 0.0
