"""The tables and outputs of a Keysight E4360, and the rules that they obey. The codes for a bad table are guessed."""

import math
from dataclasses import dataclass, field

from ..loads import Open
from ..physics.characteristic import DARK, Characteristic, rectangle
from ..physics.shapes import FourValues, space_shape, steepest_slope
from ..physics.solar_output import Rating, SolarOutput
from ..scpi import ScpiError

MAX_POINTS = 4000
HIGHEST_PROTECTION = (1.15, 1.25)  # of the rated voltage and current; guessed
_TOLERANCE = 1 + 1e-9


@dataclass
class StoredTable:
    volts: list[float] = field(default_factory=list)
    amps: list[float] = field(default_factory=list)


class Channel(SolarOutput):
    def __init__(self, time_s: float, rating: Rating) -> None:
        super().__init__(time_s, Open(), rating)
        self.highest_protection = (HIGHEST_PROTECTION[0] * rating.voltage, HIGHEST_PROTECTION[1] * rating.current)

    def reset(self) -> None:
        rating = self.rating
        self.mode = "FIX"
        self.resolution = 4096  # steps of current; guessed as the value after a reset
        self.fixed = {"VOLT": 0.0, "CURR": 0.0}
        self.offsets = {"VOLT": 0.0, "CURR": 0.0}
        self.table_name = ""
        self.table_curve = DARK
        self.values = FourValues(*(share * top for share in (0.01, 0.008) for top in rating[:2]))
        self.value_curve = check_curve(self.values, rating)
        self.sent_values: dict[str, float] = {}
        self.curve_source = "IMM"
        self.lists: dict[str, list[float]] = {"DWEL": [0.03]}
        self.list_step = "AUTO"
        self.acquired: tuple[float, float] | None = None
        self.reset_output()

    def reset_output(self) -> None:
        self.switch(False)
        self.terminals.trip_voltage, self.terminals.trip_current = self.highest_protection
        self.redraw()

    def redraw(self) -> None:
        if self.mode == "FIX":
            self.curve = rectangle(self.fixed["VOLT"], self.fixed["CURR"])
        else:
            curve = self.table_curve if self.mode == "TABL" else self.value_curve
            step = self.rating.current / self.resolution
            self.curve = Characteristic(curve.volts, [round(current / step) * step for current in curve.amps])


def check_table(table: StoredTable, offsets: dict[str, float], rating: Rating) -> Characteristic:
    if len(table.volts) != len(table.amps):
        raise ScpiError(-226)
    if len(table.volts) < 3:
        raise ScpiError(-221, "Settings conflict; a table needs 3 points")
    volts = [voltage + offsets["VOLT"] for voltage in table.volts]
    amps = [current + offsets["CURR"] for current in table.amps]
    for v0, v1, i0, i1 in zip(volts, volts[1:], amps, amps[1:], strict=False):
        if v1 - v0 < 1e-9 or i1 > i0:
            raise ScpiError(-221, "Settings conflict; voltage must rise and current must not")
        if i0 - i1 > rating.steepest * (v1 - v0) * _TOLERANCE:
            raise ScpiError(-221, "Settings conflict; table is too steep")
    most_power = max(map(math.prod, zip(volts, amps, strict=True)))
    if volts[-1] > rating.voltage or amps[0] > rating.current or most_power > rating.power * _TOLERANCE:
        raise ScpiError(-222)
    curve = _to_the_axes(volts, amps)
    if curve.volts[-1] > rating.voltage * _TOLERANCE:
        raise ScpiError(328, "Computed Voc too large")
    return curve


def _to_the_axes(volts: list[float], amps: list[float]) -> Characteristic:
    """The first current goes on flat to 0 V and the last slope on to 0 A; what lies beyond the axes is cut off."""
    if amps[0] <= 0:
        return DARK
    end = next((index for index, current in enumerate(amps) if current <= 0), len(amps) - 1)
    fall = amps[end - 1] - amps[end]
    voc = volts[end] + amps[end] * (volts[end] - volts[end - 1]) / fall if fall else math.inf
    kept = end + (voc > volts[end])
    whole = Characteristic([min(volts[0], 0) - 1, *volts[:kept], voc], [amps[0], *amps[:kept], 0.0])
    if voc <= 0:
        return DARK
    first = next(index for index, voltage in enumerate(whole.volts) if voltage > 0)
    return Characteristic([0.0, *whole.volts[first:]], [whole.current(0.0), *whole.amps[first:]])


def check_curve(values: FourValues, rating: Rating) -> Characteristic:
    if values.vmp >= values.voc:
        raise ScpiError(320, "Vmp must be less than Voc")
    if values.imp > values.isc:
        raise ScpiError(321, "Imp must be less than or equal to Isc")
    curve = space_shape(values)
    if curve is None:
        raise ScpiError(322, "Vmp or Imp too small")
    if values.vmp * values.imp > rating.power * _TOLERANCE or steepest_slope(curve) > rating.steepest * _TOLERANCE:
        raise ScpiError(315, "Settings conflict error")
    return curve
