"""What a PVsyst file says away from STC: relative efficiencies, and operating points that may make a matrix."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...datasheets.datasheet import Datasheet
from ...datasheets.light_rows import LightPoint, MatrixRow, check_matrix_row, is_possible
from ...datasheets.values import split_value
from ...errors import InputError

_LEAST_MATRIX = 3  # conditions; many files repeat the nameplate as their only whole point
_LEAST_SPAN = 20.0  # K, for a temperature coefficient


class OperatingPoint(NamedTuple):
    """In the file's order, where a flag stands before these and, in newer files, Pmp after. 0 means not given."""

    irradiance: float  # W/m2
    temperature: float  # degC
    change: float  # of efficiency, %
    voc: float  # V
    isc: float  # A
    imp: float  # A
    vmp: float  # V


def operating_points(pairs: Sequence[tuple[str, str]], warnings: list[str]) -> list[OperatingPoint]:
    """The profile of incidence angles has `Point_` lines too, with two fields."""
    points = []
    for key, value in pairs:
        fields = value.rstrip(", ").split(",")
        if not key.startswith("point_") or len(fields) <= 4:
            continue
        if len(fields) in (8, 9):
            points.append(OperatingPoint(*(split_value(key, field)[0] for field in fields[1:8])))
        else:
            warnings.append(f"The file's operating point {key[6:20]} has {len(fields)} fields and was not used.")
    return points


def matrix_of(points: Sequence[OperatingPoint], sheet: Datasheet, warnings: list[str]) -> list[MatrixRow]:
    """The points that have all four values, if there are enough to be of use."""
    rows = []
    for point in points:
        row = MatrixRow(point.irradiance, point.temperature, point.voc, point.isc, point.vmp, point.imp)
        if not all(row[2:]):
            continue
        try:
            check_matrix_row(row, sheet.voc, sheet.isc)
            rows.append(row)
        except InputError as error:
            warnings.append(f"One of the file's operating points was not used. {error}")
    return rows if len(rows) >= _LEAST_MATRIX else []


def stated_efficiencies(
    entries: Mapping[str, str], points: Sequence[OperatingPoint], sheet: Datasheet, warnings: list[str]
) -> list[LightPoint]:
    """At 25 degC only: at other temperatures, files differ in what the change is relative to."""
    at_25 = [point for point in points if point.temperature == 25 and point.irradiance > 0]
    full_sun = next((p.vmp * p.imp for p in at_25 if p.irradiance == 1000), 0.0) or sheet.pmp
    changes = {}
    for point in at_25:
        measured = point.vmp * point.imp * 1000 / point.irradiance
        changes[point.irradiance] = point.change or (100 * (measured / full_sun - 1) if measured else 0.0)
    for key, value in entries.items():
        if (match := re.fullmatch(r"releffic(\d{1,4})", key)) and (change := split_value(key, value)[0]):
            changes[float(match[1])] = change
    # A change of exactly 0 is how a file leaves a level unfilled.
    stated = [LightPoint(g, round(100 + change, 2)) for g, change in sorted(changes.items()) if change and g != 1000]
    warnings += (
        f"The file's efficiency of {point.efficiency:g} % at {point.irradiance:g} W/m2 is implausible and was not used."
        for point in stated
        if not is_possible(point)
    )
    return list(filter(is_possible, stated))


def matrix_coefficients(rows: Sequence[MatrixRow]) -> dict[str, float]:
    """The temperature coefficients [%/K] in full sun, if the matrix spans enough heat."""
    full_sun = np.array([(row.temperature, row.isc, row.voc, row.vmp * row.imp) for row in rows if row[0] == 1000])
    if len(full_sun) < 2 or np.ptp(full_sun[:, 0]) < _LEAST_SPAN:
        return {}
    slopes, at_25 = np.polyfit(full_sun[:, 0] - 25, full_sun[:, 1:], 1)
    return dict(zip(("alpha_isc", "beta_voc", "gamma_pmp"), (100 * slopes / at_25).round(4).tolist(), strict=True))
