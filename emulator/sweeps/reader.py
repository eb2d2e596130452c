"""Reading a sweep from a file."""

from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.grid import read_grids
from .sweep import Sweep

MAX_BYTES = 32_000_000


def read_sweep(path: str | Path, curve: str | int | None = None, **options: Any) -> Sweep:
    grid = read_grids(path, MAX_BYTES)[0]
    voltage, current = grid.column(0), grid.column(1)
    keep = np.isfinite(voltage) & np.isfinite(current)
    if keep.sum() < 3:
        raise InputError(f"{path} holds no table of voltage and current.")
    facts = {row[0].lstrip("# "): grid.number(row[1]) for row in grid.rows[:20] if len(row) > 1}
    cells = facts.get("cells")
    return Sweep(
        voltage[keep],
        current[keep],
        facts.get("irradiance_W_m2"),
        facts.get("cell_temperature_C"),
        int(cells) if cells else None,
        name=Path(path).stem,
    )
