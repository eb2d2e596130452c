"""What sources that draw our tables have in common."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...emulator.curves import Curve, Floats
from ...emulator.interfaces import Held, Source
from ...emulator.tables import CurveTooDim, Table, TableRules
from ..ratings import Ratings

DEFAULT_POINTS = 128


class TableSource(Source):
    _ratings: Ratings
    _rules: TableRules
    _points: int
    # No instrument takes a table of zeros, so night is the smallest table that all rules allow: 50 uW at most.
    _NIGHT = ("0,0.05,0.1", "0.002,0.001,0")

    def plan(self, curve: Curve) -> Held:
        return self._held(self._table(curve))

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

    @staticmethod
    def _held(table: Table | None) -> Held:
        return Held(0.0, 0.0) if table is None else Held(table.pmp, table.vmp, table.deviation)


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
