"""A controller with its plant, as one load."""

import math
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from dataclasses import replace

from ..physics.characteristic import DARK, Characteristic
from ..physics.moving_curve import MovingCurve
from ..physics.terminals import Load, Terminals
from .battery import Battery
from .chargers import Boost, Buck
from .commands import as_drive, command_in
from .contract import Controller, Drive, Sensors
from .inverter import Inverter
from .panel import Cells, Panel
from .sensing import SensorBank
from .settings import PlantSettings
from .skim import skim
from .stage import Books, PowerStage

_STAGES: dict[str, type[Buck | Boost | Inverter]] = {"buck": Buck, "boost": Boost, "inverter": Inverter}
_VOLTAGE_HEADROOM, _CURRENT_HEADROOM = 1.25, 1.5  # over the module at STC: cold cells, and the edge of a cloud
_OUTPUT_HEADROOM = 1.5
_TYPICAL_VMP = 0.82  # of Voc
_FRESH_S = 0.01  # light is held still over a step, so a long one before a reading ends with a step this short
_FILTER_STEPS = (8.0, 4.0, 2.0, 1.0, 0.5)  # time constants before a reading, at which a filter's input is worked out
_LEAST_EMF = 0.01  # V: a DC load cannot pull the battery under 0
_ROUNDING_S = 1e-12


class Plant(Load):
    """Calls the controller `rate_hz` times a second, by day and by night. Its totals run from its making."""

    def __init__(self, controller: Controller, settings: PlantSettings, rate_hz: float, seed: int = 0) -> None:
        self.controller, self.settings, self.tracker_rate_hz = controller, settings, rate_hz
        self.may_perturb_less_often = not controller.is_a_tracker
        self.stage: PowerStage = _STAGES[settings.kind](settings)
        self._own_capacitance = settings.capacitance
        self.battery = Battery(settings)
        if settings.kind == "inverter":
            self.battery.voltage = settings.grid_voltage
        self.sensor_bank = SensorBank(settings, seed)
        self.time_s = 0.0
        self.drawn_J = self.delivered_J = self.backfed_J = self.output_C = 0.0
        self.restarts = 0  # power-ups after the first
        self.sensors: Sensors | None = None  # the latest readings
        self.drive = Drive()  # and command
        self.has_limited = False  # since whoever watches it last cleared this
        self.telemetry: Mapping[str, float | str] = {}
        self.load_A = 0.0  # the DC load's, at present
        self.period_s = 1 / rate_hz
        self.until_call_s = self.period_s / 2  # out of phase with updates that come on round times
        self.calls: int | None = None  # since it was powered up; None while it is not
        self._has_run = self._is_sized = False
        self._size = 0.0, 0.0
        self._resize(1e-3, 1e-6)

    def size_for(self, voc: float, isc: float) -> None:
        if not self._is_sized and voc > 0 and isc > 0:
            self._resize(voc, isc)
            self._is_sized = True

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        self._grow_to(curve.volts[-1], curve.amps[0])
        self._run(Panel.holding(curve, self._cells), terminals, 0.0, seconds)

    def follow(self, light: MovingCurve, terminals: Terminals, start_s: float, end_s: float) -> None:
        self._grow_to(light.voc(end_s), light.current(0.0, end_s))
        self._run(Panel.under(light, self._cells), terminals, start_s, end_s)

    def wait_in_the_dark(self, seconds: float) -> None:
        self.draw(DARK, Terminals(), seconds)

    def meet_capacitor(self, farads: float) -> None:
        self.settings = self.stage.settings = replace(self.settings, capacitance=self._own_capacitance + farads)

    def hints(self) -> tuple[str, ...]:
        kind, voc, battery = self.settings.kind, self._size[0], self.settings.battery
        misfit = {"buck": battery > _TYPICAL_VMP * voc, "boost": battery < _TYPICAL_VMP * voc}.get(kind)
        hint = (
            f"A {kind} converter into {battery:g} V may not reach the peak of a module whose Voc is {voc:.3g} V. "
            f"Set the battery, as in --plant {kind}:battery=VOLTS, or choose another plant."
        )
        return (*self.controller.hints(), hint) if misfit and self._is_sized else self.controller.hints()

    @property
    def output_voltage(self) -> float:
        return self.stage.emf + self.stage.output_ohms * self.stage.output_current

    def obey(self, result: object, sensors: Sensors) -> None:
        drive, stage = as_drive(result), self.stage
        try:
            stage.mode, level = command_in(drive)
        except ValueError as error:
            raise self.controller.refuse(result, sensors, str(error)) from None
        if stage.mode == "duty":
            counts = 2.0**self.settings.pwm_bits
            level = min((level * counts + 0.5) // 1.0, self.settings.duty_max * counts // 1.0) / counts
        stage.level, stage.rectify, self.sensors, self.drive = level, bool(drive.rectify), sensors, drive
        self.hear(drive, sensors)

    def hear(self, drive: Drive, sensors: Sensors) -> None:
        """What a controller says besides its command."""
        if drive.limiting:
            self.has_limited = True
        if drive.telemetry is not None:
            if type(drive.telemetry) is not dict and not isinstance(drive.telemetry, Mapping):
                raise self.controller.refuse(drive, sensors, "Its telemetry must be a dict of names and values.")
            self.telemetry = drive.telemetry

    def _run(self, panel: Panel, terminals: Terminals, time_s: float, end_s: float) -> None:
        stage, settings = self.stage, self.settings
        with redirect_stdout(sys.stderr):  # standard output is for results
            while end_s - time_s > _ROUNDING_S and not terminals.overload:
                self.load_A, steady_s = self.battery.ahead(self.time_s, stage.output_current)
                until_s = min(end_s, time_s + steady_s)
                standby_A = settings.standby / self.battery.voltage if settings.powered == "output" else 0.0
                stage.emf = max(self.battery.voltage - stage.output_ohms * (self.load_A + standby_A), _LEAST_EMF)
                reached_s = self._work(panel, terminals, time_s, until_s)
                self._close_books(terminals, reached_s - time_s, standby_A)
                time_s = reached_s
        self._show(panel, terminals, end_s)

    def _work(self, panel: Panel, terminals: Terminals, time_s: float, end_s: float) -> float:
        """While the battery and its load stand still. Gives the time reached, which is earlier after a trip."""
        may_skim = _cannot_trip(panel, terminals, end_s)
        while True:
            if may_skim:
                time_s = skim(self, panel, time_s, end_s)
            if self.until_call_s > end_s - time_s:
                break
            self._advance(panel, time_s, self.until_call_s, is_read_soon=True)
            time_s += self.until_call_s
            self.until_call_s = self.period_s
            if not self._show(panel, terminals, time_s):
                return time_s
            self._call(panel, time_s)
        if end_s - time_s > _ROUNDING_S:
            self.until_call_s -= end_s - time_s
            self._advance(panel, time_s, end_s - time_s, is_read_soon=self.until_call_s <= 2 * _FRESH_S)
        return end_s

    def _advance(self, panel: Panel, time_s: float, seconds: float, is_read_soon: bool) -> None:
        if self.settings.filter:
            self._advance_with_filters(panel, time_s, seconds)
        elif is_read_soon and panel.moves and seconds > 2 * _FRESH_S:
            self.stage.advance(panel, time_s, seconds - _FRESH_S)
            self.stage.advance(panel, time_s + seconds - _FRESH_S, _FRESH_S)
        else:
            self.stage.advance(panel, time_s, seconds)

    def _advance_with_filters(self, panel: Panel, time_s: float, seconds: float) -> None:
        filter_s, end_s = self.settings.filter, time_s + seconds
        before_the_end = [steps * filter_s for steps in _FILTER_STEPS if steps * filter_s < 0.9 * seconds]
        for left_s in (*before_the_end, 0.0):
            span_s = end_s - left_s - time_s
            before = self._true_values(panel, time_s, ripple=False)
            self.stage.advance(panel, time_s, span_s)
            time_s += span_s
            if span_s > 0:
                self.sensor_bank.smooth(before, self._true_values(panel, time_s, ripple=False), span_s)

    def _call(self, panel: Panel, time_s: float) -> None:
        if not self._is_powered():
            return
        if self.calls is None:
            self.restarts += self._has_run
            self.calls, self._has_run = 0, True
            self.controller.power_up()
        sensors = self.sensor_bank.read(self.calls * self.period_s, *self._sensed_values(panel, time_s))
        self.calls += 1
        try:
            result = self.controller.control(sensors)
        except (Exception, SystemExit) as error:
            raise self.controller.blame(error, sensors) from error
        self.obey(result, sensors)

    def _is_powered(self) -> bool:
        stage, settings = self.stage, self.settings
        if settings.powered != "panel":
            return True
        is_powered = (
            stage.voltage >= settings.restart if self.calls is None else stage.lowest_voltage >= settings.brownout
        )
        stage.lowest_voltage = stage.voltage
        stage.drain_A = settings.standby / stage.voltage if is_powered else 0.0
        if not is_powered:
            stage.mode, self.calls, self.drive, self.telemetry = "off", None, Drive(), {}
        return is_powered

    def _sensed_values(self, panel: Panel, time_s: float) -> list[float]:
        true = self._true_values(panel, time_s, ripple=not self.controller.is_a_tracker)
        if not (filter_s := self.settings.filter):
            return true
        passed = 1 / math.hypot(1, 2 * math.tau * self.settings.grid * filter_s)  # of an inverter's ripple
        means = self._true_values(panel, time_s, ripple=False)
        return [
            shown + passed * (now - mean)
            for shown, now, mean in zip(self.sensor_bank.filtered, true, means, strict=True)
        ]

    def _true_values(self, panel: Panel, time_s: float, ripple: bool) -> list[float]:
        stage = self.stage
        voltage = stage.shown_voltage(panel.voc(time_s)) if ripple else stage.voltage
        return [voltage, panel.current(voltage, time_s), self.output_voltage, stage.output_current, self.load_A]

    def _show(self, panel: Panel, terminals: Terminals, time_s: float) -> bool:
        """No source sinks current, so its terminals see what they would behind a blocking diode."""
        voc = panel.voc(time_s)
        voltage = min(self.stage.shown_voltage(voc), voc)
        return terminals.reach(voltage, panel.lit(voltage, time_s))

    def _close_books(self, terminals: Terminals, seconds: float, standby_A: float) -> None:
        books, self.stage.books = self.stage.books, Books()
        terminals.integrate(seconds, books.volt_seconds, books.drawn_C, books.drawn_J)
        self.time_s += seconds
        self.drawn_J += books.drawn_J
        self.delivered_J += books.output_J - standby_A * self.battery.voltage * seconds
        self.output_C += books.output_C
        self.backfed_J += books.backfed_J
        self.battery.take(books.output_C - (self.load_A + standby_A) * seconds)

    def _grow_to(self, voc: float, isc: float) -> None:
        """Where nobody names the module, as on a served twin, the plant is sized for the largest curve so far."""
        if not self._is_sized and (voc > self._size[0] or isc > self._size[1]):
            self._resize(max(voc, self._size[0]), max(isc, self._size[1]))

    def _resize(self, voc: float, isc: float) -> None:
        self._size, self._cells, self.stage.full_voltage = (voc, isc), Cells.of(voc, isc), voc
        output_volts = self.battery.voltage
        output_amps = _OUTPUT_HEADROOM * max(voc * isc / output_volts, self.battery.load_A)
        self.sensor_bank.set_ranges(
            _VOLTAGE_HEADROOM * voc, _CURRENT_HEADROOM * isc, _OUTPUT_HEADROOM * output_volts, output_amps
        )


def _cannot_trip(panel: Panel, terminals: Terminals, time_s: float) -> bool:
    voc, isc = panel.voc(time_s), panel.lit(0.0, time_s)
    return voc < terminals.trip_voltage and isc < terminals.trip_current and voc * isc < terminals.trip_power
