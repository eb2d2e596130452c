"""The rows of the robustness test: ordinary events after which real controllers have been seen to stay off the peak."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from ...emulator.interfaces import Conditions, Model
from ...profiles import PointProfile
from ...profiles.sequences import TEMPERATURE
from ..bench.pacing import FAST_PERIOD_S
from ..bench.words.formats import duration_text
from .criteria import STAYING_SHARE, NotFeedingBack, Recovering
from .plans import FULL_SUN, Rewound, rated_curve
from .rows import FOUND_HOLD_S, FOUND_SHARE, Plan, Row

if TYPE_CHECKING:
    from ...sim.plants.settings import PlantSettings

Course = Sequence[tuple[float, float]]  # s, W/m2

DIM, HALF_SUN = 200.0, 500.0  # W/m2
_DAWN_SLOPE = 4.0  # W/m2/s
_HOT = 70.0  # degC
_HEATING_S = 60.0
_STAYING_S = 30.0  # watched after the time allowed has run out
_LOAD_OVER_PANEL = 2.0
_MOST_BACKFED = 0.0002  # of the power at STC
_HEADROOM = 1.05  # of the hot peak's voltage, over the lowest that a buck can hold
_USUAL_BUCK_DROP = 1.05  # that lowest voltage over the battery's, where the converter is unknown


@dataclass(frozen=True)
class RobustnessSettings:
    settle_s: float
    within_s: float
    night_s: float
    battery_V: float | None = None  # behind a real buck converter
    plant: "PlantSettings | None" = None


def robustness_plan(model: Model, settings: RobustnessSettings) -> Plan:
    rows = _Rows(model, settings)
    has_battery = settings.plant is not None and settings.plant.kind != "inverter"
    planned = (*rows.in_daylight(), *[rows.heavy_load()] * has_battery, rows.hot_cells(), rows.vanishing())
    planned += (*[rows.back_feed()] * has_battery, *rows.after_dark())
    method = (
        "These rows are pvemu's own, and outside EN 50530.",
        f"A device is back once it draws over {FOUND_SHARE:.0%} of the power on offer for {FOUND_HOLD_S:g} s, judged "
        f"second by second. It stays if it is there for {STAYING_SHARE:.0%} of the rest of the row.",
        f"The time runs from the end of the event; in a dawn, from {DIM:g} W/m2, while the light goes on rising.",
        "The device is not reset between rows, so one that has stopped for good fails the later rows too.",
        f"The night lasts {duration_text(settings.night_s)}. A row's efficiency is not judged.",
        *["Without a simulated battery there are no rows for a heavy load and for back-feed."] * (not has_battery),
    )
    return Plan("robustness", planned, method)


class _Rows:
    def __init__(self, model: Model, settings: RobustnessSettings) -> None:
        self._model, self._settings, self._rated = model, settings, rated_curve(model)
        self._watched_s = settings.within_s + _STAYING_S

    def in_daylight(self) -> Iterator[Row]:
        yield self._row("Cold start", 0.0, [(0, HALF_SUN)])
        yield self._row("Step up", DIM, [(0, FULL_SUN)])
        yield self._row("Step down", FULL_SUN, [(0, DIM)])
        edges = [(0, DIM), (2, FULL_SUN), (4, FULL_SUN), (5, DIM), (7, DIM), (9, FULL_SUN)]
        yield self._row("Cloud edge", DIM, edges)

    def heavy_load(self) -> Row:
        battery_V = self._settings.plant.battery if self._settings.plant else 1.0
        load_A = _LOAD_OVER_PANEL * self._model.curve(HALF_SUN, TEMPERATURE).pmp / battery_V
        return replace(self._row("Load above the panel's power", HALF_SUN, [(0, HALF_SUN)]), extra_load_A=load_A)

    def hot_cells(self) -> Row:
        model, hot = self._near_the_battery()
        heating = PointProfile([0, _HEATING_S, _HEATING_S + self._watched_s], HALF_SUN, [TEMPERATURE, hot, hot])
        row = self._row("Hot cells", HALF_SUN, [(0, HALF_SUN), (_HEATING_S, HALF_SUN)])
        facts = replace(row.facts, vmp_V=round(model.curve(HALF_SUN, hot).vmp, 4))
        return replace(row, model=model, profile=heating, facts=facts)

    def vanishing(self) -> Row:
        return self._row("Source vanishes and returns", FULL_SUN, [(0, 0), (10, 0), (10, FULL_SUN)])

    def back_feed(self) -> Row:
        row = self._row("Back-feed at night", HALF_SUN, [(0, HALF_SUN), (10, 0), (70, 0)])
        return replace(row, observer=partial(NotFeedingBack, _MOST_BACKFED * self._rated.pmp))

    def after_dark(self) -> Iterator[Row]:
        yield self._dawn("Dawn", 0.0, [(0, 0)])
        dusk_s = HALF_SUN / _DAWN_SLOPE
        night = [(0, HALF_SUN), (dusk_s, 0), (dusk_s + self._settings.night_s, 0)]
        yield self._dawn("Dusk, night and morning", HALF_SUN, night)

    def _dawn(self, name: str, before: float, until_sunrise: Course) -> Row:
        sunrise_s = until_sunrise[-1][0]
        course = [*until_sunrise, (sunrise_s + DIM / _DAWN_SLOPE, DIM)]
        row = self._row(name, before, course, min(DIM + _DAWN_SLOPE * self._watched_s, FULL_SUN))
        # In twilight a panel cannot yet carry its controller, so there restarts are only counted.
        return replace(row, observer=partial(Recovering, course[-1][0], self._settings.within_s, math.inf))

    def _row(self, name: str, before: float, event: Course, finally_at: float | None = None) -> Row:
        """The wait is at `before` [W/m2]. After the event the light holds, or moves evenly to `finally_at`."""
        end_s, last = event[-1]
        times, light = zip(*event, (end_s + self._watched_s, last if finally_at is None else finally_at), strict=True)
        observer = partial(Recovering, end_s, self._settings.within_s, most_restarts=int(min(before, *light) == 0))
        wait = Conditions(before, TEMPERATURE)
        profile = PointProfile(times, light, TEMPERATURE, name=name)
        return Row(name, self._model, wait, self._settings.settle_s, profile, FAST_PERIOD_S, observer=observer)

    def _near_the_battery(self) -> tuple[Model, float]:
        """A module and a temperature [degC] that put the peak just within a buck's reach.

        The module is shortened, and the battery left alone: firmware would take a higher one for a fault.
        """
        model, lowest_V = self._model, self._lowest_input_V()
        if lowest_V is None:
            return model, _HOT
        wanted_V = _HEADROOM * lowest_V
        cool_V, hot_V = (model.curve(HALF_SUN, temperature).vmp for temperature in (TEMPERATURE, _HOT))
        if hot_V >= wanted_V:
            return Rewound(model, wanted_V / hot_V, 1.0), _HOT
        return model, TEMPERATURE + (_HOT - TEMPERATURE) * max(cool_V - wanted_V, 0.0) / max(cool_V - hot_V, 1e-9)

    def _lowest_input_V(self) -> float | None:
        plant, battery_V = self._settings.plant, self._settings.battery_V
        if plant is None or plant.kind != "buck":
            return battery_V and _USUAL_BUCK_DROP * battery_V
        amps = self._model.curve(HALF_SUN, _HOT).imp
        return (plant.battery + plant.diode + amps * (plant.ohms + plant.battery_ohms)) / plant.duty_max
