"""Reading a sweep from a file, whichever program wrote it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...sweep import Sweep
from ...vocabulary.quantities import word_set
from ...vocabulary.units import Unit
from ..grid import read_grids
from . import words
from .block import MAX_ROWS
from .candidates import Candidate, find_candidates, is_reading
from .conditions import Context
from .layouts import Sheet, read_sheet
from .native import read_native
from .scaling import Scaling, unit_from_flag
from .shape import NotACurve, PartOfACurve, Shape, at_a_limit

MAX_BYTES = 25_000_000
_MOST_LISTED = 8
_STRAY_LIGHT = 0.1  # of the highest Isc: a curve with more is lit, even if its name says dark


def read_sweep(
    path: str | Path,
    curve: str | int | None = None,
    *,
    voltage_column: str | int | None = None,
    current_column: str | int | None = None,
    voltage_unit: str | None = None,
    current_unit: str | None = None,
    area: float | None = None,
    separator: str | None = None,
) -> Sweep:
    """The I-V sweep in a text file or workbook. Its `notes` say what was understood.

    Where the file leaves something open, InputError names the flag, and so the argument, that settles it. `curve` and
    the columns are a number from 1 or part of a name; `area` [cm2] turns a current density into a current.
    """
    units = (
        unit_from_flag(voltage_unit, "--voltage-unit V or mV", ("voltage",)),
        unit_from_flag(current_unit, "--current-unit A, mA, uA, mA/cm2, A/cm2 or A/m2", ("current", "density")),
    )
    if area is not None and not 0 < area < math.inf:
        raise InputError(f"--area must be above 0 cm2, not {area:g}.")
    columns = [None if column is None else str(column) for column in (voltage_column, current_column)]
    grids = read_grids(path, MAX_BYTES, words.FOREIGN, MAX_ROWS, separator)
    try:
        sweep = read_native(grids[0], Path(path).stem)
        if sweep and not any((*units, *columns)):
            return sweep
        with np.errstate(all="ignore"):  # absurd numbers overflow on their way to being refused
            sheets = [read_sheet(grid) for grid in grids]
            candidates = find_candidates(sheets, columns[0], columns[1], merge=curve is None)
            if not candidates:
                raise InputError(_why_none(sheets, chosen=columns != [None, None]))
            chosen, notes = _choose(candidates, curve)
            sweep = _build(chosen, Context(chosen, candidates, sheets), units, area, Path(path).stem, notes)
            return sweep if curve is not None else replace(sweep, warnings=(*sweep.warnings, *_pieces(candidates)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _why_none(sheets: list[Sheet], chosen: bool) -> str:
    blocks = [block for sheet in sheets for block in sheet.blocks]
    if not blocks:
        return "it holds no table of voltage and current. A sweep needs two columns of numbers, and at least 4 rows."
    columns = max(blocks, key=lambda block: len(block.lines)).columns
    listed = ", ".join(str(column).removeprefix("column ") for column in columns[:12]) + ", ..." * (len(columns) > 12)
    if chosen:
        return f"--voltage-column and --current-column must name two columns of numbers among {listed}."
    return (
        f"no voltage and current of a PV device were found among its columns {listed}. "
        "If they are there, name them with --voltage-column and --current-column."
    )


def _choose(candidates: list[Candidate], curve: str | int | None) -> tuple[Candidate, list[str]]:
    numbered = dict(enumerate(candidates, start=1))
    if curve is None:
        iscs = {number: one.shape.isc for number, one in numbered.items() if isinstance(one.shape, Shape)}
        faint = _STRAY_LIGHT * max(iscs.values(), default=0)
        fitting = {n: numbered[n] for n, isc in iscs.items() if isc > faint or "dark" not in word_set(numbered[n].name)}
        if len(fitting) > 1:
            raise InputError(f"it holds {len(fitting)} curves. Choose one with --curve N|NAME:{_listing(fitting)}")
        fitting = fitting or dict([max(numbered.items(), key=lambda item: len(item[1].points))])
    else:
        wanted = str(curve).strip().casefold()
        fitting = (
            {number: one for number, one in numbered.items() if str(number) == wanted}
            or {number: one for number, one in numbered.items() if one.name.casefold() == wanted}
            or {number: one for number, one in numbered.items() if wanted in one.name.casefold() and len(wanted) > 1}
        )
        if len(fitting) != 1:
            trouble = "matches several curves" if fitting else f"matches none of its {len(numbered)} curves"
            raise InputError(f"--curve {curve} {trouble}. Choose from:{_listing(fitting or numbered)}")
    [(number, chosen)] = fitting.items()
    which = f"curve {number} of {len(candidates)} ({chosen.name})"
    if isinstance(chosen.shape, NotACurve):
        what = which if len(candidates) > 1 else f"{chosen.pair.current} against {chosen.pair.voltage}"
        others = len(candidates) == 1 and len(chosen.block.columns) > 2
        hint = " Other columns can be named with --voltage-column and --current-column." * others
        raise InputError(f"{what} {chosen.shape}{hint}")
    if len(candidates) == 1:
        return chosen, []
    return chosen, [f"Took {which}{', the only lit one' if curve is None else ''}."]


def _pieces(candidates: list[Candidate]) -> list[str]:
    """A long interruption can cut one sweep into a whole-looking curve and a piece."""
    for one in candidates:
        if isinstance(one.shape, PartOfACurve):
            lines = one.block.lines[one.points]
            return [f"Lines {lines[0]} to {lines[-1]} hold part of a curve, and were not used."]
    return []


def _listing(numbered: dict[int, Candidate]) -> str:
    lines = [f"{number:>4}  {candidate.name[:70]}" for number, candidate in numbered.items()]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED - 2 : -1] = ["      ..."]
    return "".join(f"\n{line}" for line in lines)


def _build(
    chosen: Candidate,
    context: Context,
    units: tuple[Unit | None, Unit | None],
    area: float | None,
    name: str,
    choice: list[str],
) -> Sweep:
    shape = chosen.shape
    assert isinstance(shape, Shape)
    scaling = Scaling(chosen, shape, context, area)
    volts, amps = scaling.factors(*units)
    lines = chosen.block.lines[chosen.points]
    place = f"lines {lines[0]} to {lines[-1]}" if lines[0] != lines[-1] else f"line {lines[0]}"
    sheet = f' of sheet "{chosen.sheet.grid.name}"' if chosen.sheet.grid.name else ""
    notes = [*choice, f"Read {len(lines)} points from {place}{sheet}.", *chosen.notes, *scaling.notes, *shape.notes]
    clipped = at_a_limit(shape.voltage, shape.current) | _marked_clipped(chosen)
    if clipped.any():
        notes.append(f"{clipped.sum()} points stand at a limit of the instrument, and are marked as clipped.")
    irradiance, temperature = context.conditions()
    cells = context.cells(shape.voc * volts)
    stated = [
        f"{value:g} {unit}"
        for value, unit in ((irradiance, "W/m2"), (temperature, "degC"), (cells, "cells in series"))
        if value is not None
    ]
    if stated:
        notes.append(f"The file states {', '.join(stated)}.")
    doubts = [chosen.block.warning, chosen.pair.warning, _left_out(chosen)]
    doubts += [*scaling.warnings, *shape.warnings, *context.warnings]
    return Sweep(
        shape.voltage * volts,
        shape.current * amps,
        irradiance,
        temperature,
        cells,
        context.time(),
        clipped=clipped if clipped.any() else None,
        name=f"{name} {chosen.name}" if choice else name,
        notes=(*notes, *context.notes),
        warnings=tuple(filter(None, doubts)),
    )


def _marked_clipped(chosen: Candidate) -> np.ndarray:
    for column in chosen.block.columns:
        if column.label.words == {"clipped"}:
            return np.asarray(column.values[chosen.points] == 1)
    return np.zeros(len(chosen.points), dtype=bool)


def _left_out(chosen: Candidate) -> str:
    lines = chosen.block.lines
    first, last = chosen.points[0], chosen.points[-1]
    voltage, current = chosen.pair.voltage.values, chosen.pair.current.values
    unread = np.flatnonzero(~is_reading(voltage) | ~is_reading(current))
    # Of curves side by side, one may simply be shorter.
    reach = 0 if sum(column.label.role == "current" for column in chosen.block.columns) > 1 else len(lines)
    if len(chosen.points) + len(unread) < len(lines):  # other curves lie above or below
        reach = min(reach, 1)
    skipped = {*lines[unread[(unread >= first - reach) & (unread <= last + reach)]].tolist()}
    skipped |= {line for line in chosen.block.damaged if lines[first] - 1 <= line <= lines[last] + 1}
    if not skipped:
        return ""
    listed = ", ".join(map(str, sorted(skipped)[:6])) + ", ..." * (len(skipped) > 6)
    return f"Left out points that could not be read, on line{'s' * (len(skipped) > 1)} {listed}."
