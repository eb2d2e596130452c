"""Tracers that hold one voltage after another.

Each pass falls from Voc, so the current rises by small steps and the pass can end at the first point in limit. A
short survey shows whether the device fits the instrument, and where its knee is; the second pass is the sweep.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...emulator.errors import InstrumentError, LinkError, SafetyStop
from ...emulator.sweep import Sweep
from ..channel import Channel
from ..driver import Options
from ..scpi import ScpiInstrument
from .placement import knee_voltages, survey_voltages
from .tracer import TracerInstrument, no_light

STEPPING_OPTIONS = {
    "wires": "2, or 4 with sense leads; default 2",
    "max_current": "amps, to stay under the instrument's own limit",
}
AT_LIMIT = 0.995  # of a current limit

_LEAST_VOC = 0.02  # V
_LEAST_FILL_FACTOR = 0.1  # a resistor's straight line has 0.25
_MOST_DRIFT = 0.01
_MOST_LAG = 0.02  # of Voc, from a setpoint to its reading


class Point(NamedTuple):
    voltage: float  # V, measured
    current: float  # A, positive when the device delivers
    clipped: bool


class SteppingTracer(ScpiInstrument, TracerInstrument):
    error_query = ":SYST:ERR?"
    default_dwell_s: float
    least_current: float  # A; less than this at short circuit is noise

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self._dwell_s = options.number("dwell", self.default_dwell_s, 0.0, 60.0)
        self._four_wires = options.choice("wires", "2", ("2", "4")) == "4"
        self._max_current = options.number("max_current", float("inf"), 1e-4)

    def check_steps(self) -> list[tuple[str, Callable[[], object]]]:
        return [("Set mode and measurement", self._set_up), ("Set range, limit and level", lambda: self._prepare(1.0))]

    @abstractmethod
    def _set_up(self) -> None:
        """With the input open: the mode and what is measured, whatever earlier use has left."""

    @abstractmethod
    def _find_voc(self) -> float:
        """Measure the open-circuit voltage [V]. SafetyStop if that is too high."""

    @abstractmethod
    def _prepare(self, voc: float) -> None:
        """With the input open: set ranges and limits for this Voc, and Voc as the level."""

    @abstractmethod
    def _hold(self, volts: float, highest: float) -> None:
        """Set a level [V]. Even in limit, the device's voltage will not be above `highest`."""

    @abstractmethod
    def _measure(self) -> Point: ...

    @abstractmethod
    def _limit_in_words(self) -> str: ...

    def _trace(self, points: int) -> Sweep:
        self._set_up()
        voc = self._find_voc()
        if voc < _LEAST_VOC:
            raise no_light(voc)
        self._prepare(voc)
        self.set_output(True)
        survey = self._descend(survey_voltages(voc))
        volts, amps, _ = np.array(survey).T
        self._judge(survey, voc)
        levels = knee_voltages(volts, amps, points)
        if survey[-1].clipped:
            levels[-1] = 0.0  # so that the sweep shows the limit
        found = self._descend(levels)
        volts, amps, clipped = np.array(found).T
        lagging = np.count_nonzero((np.abs(volts - levels[: len(found)]) > _MOST_LAG * voc) & (clipped == 0))
        warnings = self._doubts(survey[-1], found[-1], int(lagging))
        notes = () if self._four_wires else ("Measured on two wires: the leads add to the series resistance.",)
        return Sweep(volts, amps, clipped=clipped > 0, notes=notes, warnings=tuple(warnings))

    def _descend(self, levels: Sequence[float]) -> list[Point]:
        found: list[Point] = []
        for volts in levels:
            highest = max(volts, found[-1].voltage) if found else volts
            try:
                found.append(self._point(volts, highest))
            except LinkError:  # a level may be set twice, unlike a switch
                self.recover()
                self._expect_on()
                found.append(self._point(volts, highest))
            if found[-1].clipped:
                break
        return found

    def _point(self, volts: float, highest: float) -> Point:
        self._hold(volts, highest)
        self.channel.sleep(self._dwell_s)
        point = self._measure()
        self._expect_on()  # or the reading is one of an open circuit
        return point

    def _expect_on(self) -> None:
        if not self.output_is_on():
            raise InstrumentError(
                "The tracer switched itself off during the sweep. Look at its panel for a trip, an interlock or heat; "
                f"its limit was {self._limit_in_words()}."
            )

    def _judge(self, survey: list[Point], voc: float) -> None:
        powers = [point.voltage * point.current for point in survey]
        most_amps = max(point.current for point in survey)
        if survey[-1].clipped and (powers[-1] >= max(powers) or powers[-1] <= 0):
            raise SafetyStop(
                f"The device, with a Voc of {voc:.4g} V, reaches the tracer's limit of {self._limit_in_words()} before "
                "its maximum power point. Use less light, a smaller device or a larger tracer."
            )
        if most_amps < self.least_current or max(powers) < _LEAST_FILL_FACTOR * voc * most_amps:
            raise InstrumentError(
                f"The device shows {voc:.4g} V but gives no power that this tracer can measure. Check the light and "
                "the leads."
            )

    def _doubts(self, end_of_survey: Point, end: Point, lagging: int) -> list[str]:
        doubts = []
        if end.clipped:
            doubts.append(
                f"The tracer's limit of {self._limit_in_words()} was reached at {end.voltage:.4g} V. The sweep ends "
                "there with a point marked as clipped, so Isc and any peak at a lower voltage were not measured."
            )
        elif abs(drift := end.current / max(end_of_survey.current, self.least_current) - 1) > _MOST_DRIFT:
            doubts.append(
                f"The short-circuit current changed by {drift:+.1%} during the sweep. Trace again in steady light, "
                "or with fewer --points."
            )
        if lagging:
            doubts.append(
                f"{lagging} points were measured far from their set voltage. Check the leads, or allow more time "
                f"than --set dwell={self._dwell_s:g}."
            )
        return doubts


def dwell_option(default_s: float) -> dict[str, str]:
    return {"dwell": f"seconds from setting a voltage to measuring; default {default_s:g}"}
