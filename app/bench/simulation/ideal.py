"""`--source sim:ideal`: a run with no instrument, in which the load meets the module in continuous light."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, islice

from ....emulator.clock import VirtualClock
from ....emulator.control.doubts import judge_limiting
from ....emulator.control.loop import Loop
from ....emulator.control.output import NAP_S
from ....emulator.control.score import Score
from ....emulator.control.stage import Sample, Stage
from ....emulator.control.survey import describe
from ....emulator.curves import Curve
from ....emulator.errors import InputError, SafetyStop
from ....emulator.interfaces import Conditions, Model
from ....sim.ideal.curves import Curves, LitLeg
from ....sim.ideal.legs import Leg, legs_ahead, shortened
from ....sim.ideal.source import IdealSource
from ....sim.loads import make_load
from ..connect import Connection
from ..setup.settings import Settings

_LEGS_AT_ONCE = 64
_ROUNDING = 1e-9
_NUMERICAL = 1e-4  # of the energy on offer: a bound on what the straight lines in voltage and in time leave


class IdealConnection(Connection):
    """It has no link and no driver."""

    def __init__(self, settings: Settings) -> None:
        if settings.driver or settings.options or settings.wire_log:
            raise InputError("sim:ideal is no instrument. Leave out --driver, --set, --channel and --wire-log.")
        self.instrument = IdealSource(make_load(settings.load, settings.seed, plant=settings.plant))
        self.role, self.driver, self.clock, self.simulated, self.warnings = "source", "none", VirtualClock(), None, ()
        self.guards_word, self._orders = "", None

    def close(self) -> None:
        """There is nothing to let go of."""


class IdealLoop(Loop):
    """Here a stage's period is only the time between samples, each of which holds the means over that time."""

    source: IdealSource
    clock: VirtualClock
    _curves: tuple[Model, Curves] | None = None

    def play(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> Score:
        output, profile = self.output, stage.profile
        output.check_usable()
        if not self.source.output_is_on():
            output.prepare()
            output.hold(self._curve(stage.model, profile.at(0.0)))
        score, start_s, origin, elapsed_s = Score(doubts=list(stage.doubts)), self.time_s, self.clock.now(), 0.0
        legs = self._lit_legs(stage)
        self._open_account()
        try:
            leg = None
            while elapsed_s < stage.length_s - _ROUNDING and not (
                profile.finished(elapsed_s + _ROUNDING) or output.stop_requested or give_way()
            ):
                end_s = min((score.updates + 1) * stage.period_s, stage.length_s)
                sample, leg = self._interval(stage, leg or next(legs), legs, elapsed_s, end_s, score)
                self._keep_pace(origin + end_s)
                self._record(sample)
                elapsed_s, self.time_s = end_s, start_s + end_s
        finally:
            score.uncertainty_Wh = {"numerical": _NUMERICAL * score.energy_available_Wh}
            score.from_readings = replace(score, doubts=[])  # there is no meter to read otherwise
            self._account.enter_in(score)
            self.total.add(score)
            judge_limiting(score, self.total)
        return score

    def _interval(
        self, stage: Stage, leg: LitLeg, legs: Iterator[LitLeg], start_s: float, end_s: float, score: Score
    ) -> tuple[Sample, LitLeg]:
        """Lets the load draw between two samples. Also gives the leg that it has reached."""
        device, terminals = self.source.device, self.source.terminals
        terminals.energy_J = terminals.volt_seconds = terminals.integrated_s = 0.0
        time_s, middle_s, seconds, offered_J, middle = start_s, (start_s + end_s) / 2, end_s - start_s, 0.0, leg
        while time_s < end_s:
            while leg.end_s <= time_s:
                leg = next(legs)
            if time_s <= middle_s:
                middle = leg
            until_s = min(leg.end_s, end_s)
            device.follow(leg.light, terminals, time_s, until_s)
            offered_J += leg.offered_J(time_s, until_s)
            time_s = until_s
        drawn_J = terminals.energy_J
        score.updates += 1
        score.duration_s += seconds
        score.energy_available_Wh += offered_J / 3600
        score.energy_drawn_Wh += drawn_J / 3600
        voltage = terminals.volt_seconds / terminals.integrated_s if terminals.integrated_s else terminals.voltage
        current = drawn_J / seconds / voltage if voltage else terminals.current
        conditions, vmp = middle.conditions(middle_s), middle.vmp(middle_s)
        if conditions.irradiance <= 0:  # night is one curve, but its temperature is still logged
            conditions = conditions._replace(temperature=stage.profile.at(middle_s).temperature)
        point = (voltage, current, offered_J / seconds, vmp)
        return Sample(self.time_s, seconds, conditions, *point, offered_J / 3600, drawn_J / 3600), leg

    def _keep_pace(self, deadline: float) -> None:
        """In naps where the clock is paced, so that a request to stop is heard."""
        clock = self.clock
        while clock.is_paced and clock.now() + NAP_S < deadline and not self.output.stop_requested:
            clock.sleep(NAP_S)
        if not self.output.stop_requested:
            clock.sleep_until(deadline)

    def _lit_legs(self, stage: Stage) -> Iterator[LitLeg]:
        if not self._curves or self._curves[0] is not stage.model:
            self._curves = stage.model, Curves(partial(self._curve, stage.model))
        curves = self._curves[1]
        if stage.profile.corners(0.0) is None:
            legs, at_once = _live_legs(stage), 1
        else:
            legs, at_once = legs_ahead(stage.profile, stage.length_s), _LEGS_AT_ONCE
        while batch := list(islice(legs, at_once)):
            yield from curves.light(batch)

    def _curve(self, model: Model, conditions: Conditions) -> Curve:
        try:
            curve = model.curve_at(conditions)
            self.output.limits.check(curve.voc, curve.isc, curve.pmp)
        except InputError as error:
            raise SafetyStop(f"{describe(conditions)}: {error}") from error
        return curve


def _live_legs(stage: Stage) -> Iterator[Leg]:
    """A live profile is asked only when each sample is due."""
    for sample in count():
        start_s, end_s = sample * stage.period_s, (sample + 1) * stage.period_s
        yield from shortened(Leg(start_s, end_s, stage.profile.at(start_s), stage.profile.at(end_s)))
