"""One measured I-V curve."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .floats import Floats


@dataclass(frozen=True, eq=False)
class Sweep:
    """Points in the order they were measured, with delivered current positive. Any sequences will do for the arrays."""

    voltage: Floats  # V
    current: Floats  # A
    irradiance: float | None = None  # W/m2
    temperature: float | None = None  # degC, of the cells
    cells: int | None = None  # in series
    time: datetime | None = None
    instrument: str | None = None
    clipped: NDArray[np.bool_] | None = None  # True where the instrument was at a limit: leave those out of a fit
    name: str = ""
    notes: tuple[str, ...] = ()  # what was understood or assumed
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for field, kind in (("voltage", float), ("current", float), ("clipped", bool)):
            if field == "clipped" and self.clipped is None:
                continue
            try:
                values = np.array(getattr(self, field), dtype=kind)
            except (TypeError, ValueError):
                raise InputError(f"A sweep's {field} must be a list of numbers.") from None
            if values.ndim != 1 or not values.size or not np.isfinite(values).all():
                raise InputError(f"A sweep's {field} must be a flat list of finite numbers, and not empty.")
            values.flags.writeable = False
            object.__setattr__(self, field, values)
            if len(values) != len(self.voltage):
                raise InputError(f"A sweep has {len(self.voltage)} voltages but {len(values)} values of {field}.")
        check_conditions(self.irradiance, self.temperature, self.cells)

    def __len__(self) -> int:
        return len(self.voltage)

    @property
    def pmp(self) -> float:
        """The highest power [W] among the measured points."""
        return float(np.max(self.voltage * self.current))

    def unclipped(self) -> tuple[Floats, Floats]:
        """Voltage and current of the points that can be trusted."""
        if self.clipped is None:
            return self.voltage, self.current
        return self.voltage[~self.clipped], self.current[~self.clipped]


def check_conditions(irradiance: float | None, temperature: float | None, cells: int | None) -> None:
    if irradiance is not None and not 0 < irradiance < math.inf:
        raise InputError(f"A sweep's irradiance must be above 0 W/m2, not {irradiance:g}.")
    if temperature is not None and not -273.15 < temperature <= 200:
        raise InputError(f"A sweep's cell temperature must be in degC, up to 200, not {temperature:g}.")
    if cells is not None and not (cells >= 1 and cells % 1 == 0):
        raise InputError(f"The number of cells in series must be a whole number from 1, not {cells}.")
