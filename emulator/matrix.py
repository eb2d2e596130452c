"""A module's Isc, Voc, Imp and Vmp measured over irradiance and temperature, as IEC 61853-1 asks for."""

from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .floats import Floats

COLUMNS = ("irradiance", "temperature", "isc", "voc", "imp", "vmp")
MAX_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class Matrix:
    """One element of each array for each condition. Any sequences will do."""

    irradiance: Floats  # W/m2
    temperature: Floats  # degC, of the cells
    isc: Floats  # A
    voc: Floats  # V
    imp: Floats  # A
    vmp: Floats  # V
    name: str = "matrix"
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            table = np.array([getattr(self, column) for column in COLUMNS], dtype=float).reshape(len(COLUMNS), -1)
        except (TypeError, ValueError):
            raise InputError("A matrix needs six lists of numbers, all of the same length.") from None
        if not 1 <= table.shape[1] <= MAX_ROWS:
            raise InputError(f"A matrix needs from 1 to {MAX_ROWS} conditions; {self.name} has {table.shape[1]}.")
        for number, row in enumerate(table.T.tolist(), 1):
            if fault := condition_fault(*row):
                raise InputError(f"Condition {number} of {self.name}: {fault}.")
        if table[0].max() <= 2:
            raise InputError(f"The irradiance in {self.name} is at most {table[0].max():g}: give it in W/m2, not suns.")
        for column, values in zip(COLUMNS, table, strict=True):
            object.__setattr__(self, column, values)

    def __len__(self) -> int:
        return len(self.irradiance)


def condition_fault(
    irradiance: float, temperature: float, isc: float, voc: float, imp: float, vmp: float
) -> str | None:
    if not 0 < irradiance <= 3000:
        return f"the irradiance must be above 0 and at most 3000 W/m2, not {irradiance:g}"
    if not -100 <= temperature <= 150:
        return f"the cell temperature must be from -100 to 150 degC (not kelvin), not {temperature:g}"
    if not 0.25 * isc < imp < isc < 1e6:
        return (
            f"Imp ({imp:g} A) must be a little under Isc ({isc:g} A), and both positive: check their columns and units"
        )
    if not 0.25 * voc < vmp < voc < 1e6:
        return (
            f"Vmp ({vmp:g} V) must be a little under Voc ({voc:g} V), and both positive: check their columns and units"
        )
    return None
