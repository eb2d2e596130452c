"""What sources that draw our tables have in common."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...emulator.curves import Curve, Floats
from ...emulator.interfaces import Held, Source
from ...emulator.tables import CurveTooDim, Table, TableRules
from ..ratings import Ratings
from ..scpi import Refusal

DEFAULT_POINTS = 128
_DIM = 0.02  # of the rated current; an instrument may find a table with a lower Imp too small
_DARK = Held(0.0, 0.0, dark=True)
_OFF_AT_NIGHT = "This source refuses the tiny table that stands for darkness, so its output is off at night."


class TableSource(Source):
    _ratings: Ratings
    _rules: TableRules
    _points: int
    # No instrument takes a table of zeros, so night is the smallest table that all rules allow: 50 uW at most.
    _NIGHT = ("0,0.05,0.1", "0.002,0.001,0")
    _takes_night: bool | None = None  # None until it has been tried
    _refused_imp = -1.0  # A, the highest of any table that was refused as too dim

    def plan(self, curve: Curve) -> Held:
        return self._outlook(self._table(curve))

    def _outlook(self, table: Table | None) -> Held:
        return _DARK if self._is_too_dim(table) else self._held(table)

    def load(self, curve: Curve) -> Held:
        table = self._table(curve)
        if self._is_too_dim(table):
            return _DARK
        try:
            self._activate(*self._lists(table))
        except Refusal as refusal:
            # With night accepted, a refusal is not for dimness.
            if self._takes_night or not self._is_dim(table):
                self._explain(table, refusal)
                raise
            self._refused_imp = _imp(table)
            return _DARK
        return self._held(table)

    @abstractmethod
    def _activate(self, volts: str, amps: str) -> None:
        """Make this the table that runs. Refusal if the instrument will not have it."""

    def _explain(self, table: Table | None, refusal: Refusal) -> None:
        """Raise a better error, if the reason for a refusal can be told from the table."""

    def _try_night(self) -> None:
        """Once, with the output off. No document shows that so small a table is accepted."""
        if self._takes_night is None:
            self._takes_night = self._takes(*self._NIGHT)
            if not self._takes_night:
                self._refused_imp = max(self._refused_imp, 0.0)
                self.spec = replace(self.spec, notes=(*self.spec.notes, _OFF_AT_NIGHT))

    def _takes(self, volts: str, amps: str) -> bool:
        try:
            self._activate(volts, amps)
        except Refusal:
            return False
        return True

    def _is_dim(self, table: Table | None) -> bool:
        """Whether it is small, and more so in current than in voltage."""
        return table is None or _imp(table) / self._ratings.current < min(_DIM, table.vmp / self._ratings.voltage)

    def _is_too_dim(self, table: Table | None) -> bool:
        return _imp(table) <= self._refused_imp

    def _table(self, curve: Curve) -> Table | None:
        """None for a curve that is too dim to draw."""
        self._ratings.refuse_beyond(curve.voc, curve.isc, curve.pmp)
        try:
            return curve.table(self._points, self._rules)
        except CurveTooDim:
            return None

    def _lists(self, table: Table | None) -> tuple[str, str]:
        """Voltages and currents, each between commas."""
        if table is None:
            return self._NIGHT
        rules = self._rules
        assert rules.voltage_decimals and rules.current_decimals
        return listed(table.voltage, rules.voltage_decimals), listed(table.current, rules.current_decimals)

    def _held(self, table: Table | None) -> Held:
        if table is None:
            return Held(0.0, 0.0)
        if not table.deviation or self._rules.max_slope == math.inf:
            return Held(table.pmp, table.vmp, table.deviation)
        # An eased flank falls at the limit, so a large error of current there is a small shift of voltage.
        steepness = self._rules.max_slope * float(table.voltage[-1] / table.current[0])
        return Held(table.pmp, table.vmp, table.deviation, displacement=table.deviation / math.hypot(1, steepness))


def _imp(table: Table | None) -> float:
    return table.pmp / table.vmp if table is not None and table.vmp else 0.0


def listed(values: Floats, decimals: int) -> str:
    """Values from 0 to 10,000, with 1 to 6 decimals, between commas.

    Digits are looked up, since formatting them costs as much as building the table.
    """
    scale = 10**decimals
    whole, part = np.divmod((values * scale + 0.5).astype(np.intp), scale)
    cells = np.empty((len(values), 2), np.uint64)
    cells[:, 0] = _digits(b"%d.", 10_001).take(whole)
    cells[:, 1] = _digits(b"%%0%dd," % decimals, scale).take(part)
    return cells.tobytes().translate(None, b"\0")[:-1].decode("ascii")


@cache
def _digits(form: bytes, count: int) -> NDArray[np.uint64]:
    """Each number's text, padded with zero bytes to one machine word."""
    return np.array([form % number for number in range(count)], "S8").view(np.uint64)
