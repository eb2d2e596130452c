"""What a datasheet may state about dim light beyond one figure: efficiencies at several levels, or a whole matrix."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..errors import InputError
from . import checks
from .values import IRRADIANCE, PERCENT, quantity

LOW_IRRADIANCE = 200.0  # W/m2, where `low_light` is stated
_MOST_ROWS = 200


class LightPoint(NamedTuple):
    irradiance: float  # W/m2
    efficiency: float  # at 25 degC, as % of that at STC


class MatrixRow(NamedTuple):
    irradiance: float  # W/m2
    temperature: float  # degC
    voc: float  # V
    isc: float  # A
    vmp: float  # V
    imp: float  # A


def light_points(value: object) -> tuple[LightPoint, ...]:
    """From pairs of irradiance and efficiency, or a mapping of one to the other. The dimmest comes first."""
    pairs = _rows("low_light_points", list(value.items()) if isinstance(value, Mapping) else value, LightPoint._fields)
    points = sorted(
        {LightPoint(quantity("irradiance", g, IRRADIANCE), quantity("efficiency", e, PERCENT)) for g, e in pairs}
    )
    for point in points:
        if not is_possible(point):
            raise InputError(
                f"low_light_points has {point.efficiency:g} % at {point.irradiance:g} W/m2. Give 10 to 1500 W/m2, "
                "and the efficiency as % of that at STC, 40 to 125."
            )
    if len(dict(points)) < len(points):
        raise InputError("low_light_points gives two efficiencies for one irradiance. Keep one.")
    return tuple(points)


def is_possible(point: LightPoint) -> bool:
    return 10 <= point.irradiance <= 1500 and 40 <= point.efficiency <= 125


def matrix_rows(value: object, stc_voc: float, stc_isc: float) -> tuple[MatrixRow, ...]:
    rows = tuple(
        MatrixRow(*(quantity("A value of the matrix", number, PERCENT) for number in row))
        for row in _rows("matrix", value, MatrixRow._fields)
    )
    for row in rows:
        check_matrix_row(row, stc_voc, stc_isc)
    return rows


def check_matrix_row(row: MatrixRow, stc_voc: float, stc_isc: float) -> None:
    place = f"At {row.irradiance:g} W/m2 and {row.temperature:g} degC, "
    checks.check_points(row.voc, row.isc, row.vmp, row.imp, place)
    in_range = 10 <= row.irradiance <= 1500 and -50 <= row.temperature <= 110
    if not (in_range and 0.5 < row.voc / stc_voc < 1.4 and 0.8 < row.isc / stc_isc * 1000 / row.irradiance < 1.2):
        raise InputError(f"{place}Voc {row.voc:g} V and Isc {row.isc:g} A cannot be this module's.")


def _rows(key: str, value: object, columns: Sequence[str]) -> Sequence[Sequence[object]]:
    if (
        isinstance(value, list | tuple)
        and len(value) <= _MOST_ROWS
        and all(isinstance(row, list | tuple) and len(row) == len(columns) for row in value)
    ):
        return value
    raise InputError(f"{key} must be a list of up to {_MOST_ROWS} rows, each [{', '.join(columns)}].")
