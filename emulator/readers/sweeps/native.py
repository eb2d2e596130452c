"""pvemu's own sweep file: `# key,value` lines, then the table."""

from datetime import datetime

import numpy as np

from ...errors import InputError
from ...sweep import Sweep
from ..delimited import plain_text, split_record
from ..grid import Grid

FORMAT_KEY = "pvemu_sweep_format"
FORMAT_VERSION = 1
_COLUMNS = ["voltage_V", "current_A"]
_LONGEST_PREAMBLE = 200


def read_native(grid: Grid, name: str) -> Sweep | None:
    """The sweep in one of our files, even if a spreadsheet has saved it again. None for any other file."""
    head = grid.rows[:_LONGEST_PREAMBLE]
    top = next((index for index, row in enumerate(head) if row[:2] == _COLUMNS), len(head))
    facts: dict[str, list[str]] = {}
    for index, row in enumerate(head[:top]):
        if not any(row[1:]) or "," in row[0]:  # a program that changed the separator has left the comments alone
            row = split_record(grid.raw(index).rstrip(grid.separator), ",")
        if len(row) > 1 and row[1]:
            facts.setdefault(row[0].lstrip("# "), []).append(plain_text(row[1]))
    if FORMAT_KEY not in facts:
        return None
    if grid.number(facts[FORMAT_KEY][0]) != FORMAT_VERSION:
        raise InputError(
            f"it is in sweep format {facts[FORMAT_KEY][0]}, and this pvemu reads {FORMAT_VERSION}. Upgrade pvemu."
        )
    if top == len(head):
        return None
    voltage, current = grid.column(0, top + 1), grid.column(1, top + 1)
    kept = np.isfinite(voltage) & np.isfinite(current)
    if not kept.any() or any(any(grid.rows[top + 1 + row]) for row in np.flatnonzero(~kept).tolist()):
        return None  # edited by hand, or several files joined

    def number(key: str) -> float | None:
        value = grid.number(facts[key][0]) if key in facts else None
        if key in facts and value is None:
            raise InputError(f'its {key} is "{facts[key][0]}", which is no number. Correct or remove that line.')
        return value

    cells = number("cells")
    flags = grid.texts(2, top + 1) if head[top][2:3] == ["clipped"] else None
    warnings = facts.get("warning", [])
    try:
        time = datetime.fromisoformat(facts["time"][0]) if "time" in facts else None
    except ValueError:
        time, warnings = None, [*warnings, f'The time "{facts["time"][0]}" is not in ISO form and was not used.']
    return Sweep(
        voltage[kept],
        current[kept],
        number("irradiance_W_m2"),
        number("cell_temperature_C"),
        None if cells is None else round(cells),
        time,
        facts["instrument"][0] if "instrument" in facts else None,
        None
        if flags is None
        else np.array([flag.lower() == "true" or bool(grid.number(flag)) for flag in flags])[kept],
        facts.get("name", [name])[0],
        tuple(facts.get("note", ())),
        tuple(warnings),
    )
