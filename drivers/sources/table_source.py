"""What sources that draw our tables have in common."""

from functools import cache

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
        return _listed(table.voltage, self._rules.voltage_decimals), _listed(
            table.current, self._rules.current_decimals
        )

    @staticmethod
    def _held(table: Table | None) -> Held:
        return Held(0.0, 0.0) if table is None else Held(table.pmp, table.vmp, table.deviation)


def _listed(values: Floats, decimals: int | None) -> str:
    return _template(len(values), decimals) % tuple(values.tolist())


@cache
def _template(count: int, decimals: int | None) -> str:
    return ",".join([f"%.{decimals}f"] * count)
