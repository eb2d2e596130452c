"""EA Elektro-Automatik PSI and PSB 9000 and 10000, by their EN 50530 function or by one table that is scaled.

Written from the Programming Guide ModBus & SCPI, revision 26 (5.4.2, 5.4.12, 5.4.17, 5.5.3). Never tried on hardware.
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ...emulator.curves import Curve
from ...emulator.errors import InputError, InstrumentError, LinkError
from ...emulator.interfaces import Held, PowerReading, Protection, Reading, Source, SourceSpec
from .. import scpi
from ..channel import Channel, Framing
from ..driver import Driver, Options
from ..links import SerialLink
from ..ratings import Ratings, model_field
from . import ea_replies as replies
from .ea_drawings import DARK, MODES, Drawing, Function, ScaledTable, drawing_for

_IDLE_S = 4.0  # it closes a socket that has been idle for 5 s, or longer if it is so set
_FIRST_CURVE_S = 0.6  # the guide says about 0.5
_SUBMIT_NAPS, _NAP_S = 3, 0.4  # the guide asks for about 1 s
_TRAFFIC_S = 0.1  # of one update
_FLOOR = 0.002  # of the rated current
_PROTECTION_MARGIN = 1.01
_PEAK_MISMATCH = 0.03
# Those of crystalline silicon, but for a CU that leaves Voc as it was given at 1000 W/m2, where the function stays.
_FACTORS = ("ALPH 0.0004", "BETA -0.004", "CU 0.085996", "CR 0.0001088", "CG 0.002514")
_PV, _XY = "FUNC:PHOT", "FUNC:GEN:XY"
_LEAVE_FUNCTION, _LEAVE_TABLE = f"{_PV}:MOD OFF", "FUNC:GEN:SEL NONE"
_NOT_REMOTE = "the end of remote control, by its watchdog or its front panel"
_UNDECIDED = (
    "The first curve decides how this source draws: with one peak, by the exponential of EN 50530 through each "
    "maximum power point; with several, as a table that can only be dimmed. Available power is the peak that it draws."
)


class Ea(scpi.ScpiInstrument, Source):
    """The way of drawing is chosen before the output goes on, and stays for the run."""

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self._model = model_field(identity)
        self._mode = options.choice("mode", "auto", MODES)
        self._watchdog_s = options.integer("watchdog", 3, 0, 3600)
        self._update_s = options.number("update_time", 0.5, 0.0, 2.0)
        if 0 < self._watchdog_s < self._update_s + 1:
            raise InputError(f"The option watchdog must be 0, or at least {math.ceil(self._update_s + 1)} s.")
        self._ratings = ratings = Ratings(
            self._ask_for("SYST:NOM:VOLT?", "V"),
            self._ask_for("SYST:NOM:CURR?", "A"),
            self._ask_for("SYST:NOM:POW?", "W"),
        )
        self._least_imp = options.number("min_current", _FLOOR * ratings.current, 0.001, ratings.current)
        volts, amps = channel.query("MEAS:ARR?", replies.measurement)
        self._night_note = f"Its output is off while Imp is below {self._least_imp:.3g} A."
        self.spec = SourceSpec(
            "parameters",
            *ratings,
            min_period_s=_TRAFFIC_S + (0.0 if self._mode == "table" else self._update_s),
            voltage_resolution=volts.step,
            current_resolution=amps.step,
            has_watchdog=self._watchdog_s > 0,
        )
        self._most_volts, self._most_amps = ratings.voltage, ratings.current
        self._drawing: Drawing | None = None
        self._is_foreseen = self._is_open_ended = False
        self._is_set_up = False  # the unit has been given the drawing
        self._is_configured = self._may_be_on = False
        self._alarm: str | None = None
        self._held = DARK

    def foresee(self, curves: Iterable[Curve], is_open_ended: bool) -> None:
        if self._is_set_up:
            return
        self._is_open_ended |= is_open_ended
        self._is_foreseen = not self._is_open_ended
        if lit := [curve for curve in curves if curve.imp >= self._least_imp]:
            self._adopt(drawing_for(lit, self._mode, self._ratings, self._is_open_ended))

    def plan(self, curve: Curve) -> Held:
        return self._plan(curve)[1]

    def configure(self, protection: Protection) -> None:
        self._wake()
        self._is_set_up, self._alarm = False, None
        self.command("SYST:LOCK ON", "remote control (allow it on the front panel, and leave any menu)")
        self.attempt(_LEAVE_FUNCTION)  # old firmware has no such function
        self.command(_LEAVE_TABLE)
        for alarm in ("PFA", "OTEM"):  # or the output may come back by itself
            self.attempt(f"SYST:ALAR:ACT:{alarm} OFF")
        ratings = self._ratings
        volts, amps = min(protection.voltage, 1.09 * ratings.voltage), min(protection.current, 1.09 * ratings.current)
        self.command((f"VOLT:PROT {volts:.3f}", f"CURR:PROT {amps:.4f}"), "the protection levels")
        self._most_volts = min(volts / _PROTECTION_MARGIN, ratings.voltage)
        self._most_amps = min(amps / _PROTECTION_MARGIN, ratings.current)
        if self._model.startswith("PSB"):
            self.command("SINK:CURR 0")
        if self._watchdog_s:  # by itself it only ends remote control
            arm = ("POW:STAG:AFT:REM OFF", f"SYST:COMM:MON:TIM {self._watchdog_s}", "SYST:COMM:MON:ACT ON")
            self.command(arm, "the watchdog (--set watchdog=0 uses the guard process in its place)")
        self._is_configured = True
        if self._drawing is None:
            self.spec = replace(self.spec, notes=(_UNDECIDED, self._night_note))

    def load(self, curve: Curve) -> Held:
        drawing, held = self._plan(curve)
        if drawing is None or held.dark:
            return held
        self._wake()
        if not self._is_set_up:
            self._set_up(drawing)
        if isinstance(drawing, ScaledTable):
            self._change(f"IRR {drawing.percent(curve)}")
        else:
            vmp, imp = drawing.peak_to_send(curve)
            self._change(f"{_PV}:STAN:MPP:VOLT {vmp:.3f}", f"{_PV}:STAN:MPP:CURR {imp:.4f}")
            if self._may_be_on:  # the old curve, read against the new peak, would flatter a tracker in fading light
                self.channel.sleep(self._update_s)
        self._held = held
        return held

    def set_output(self, on: bool) -> None:
        self._may_be_on = on
        if not on:
            self._switch_off()
        elif not self._is_set_up:  # it would be a plain supply
            raise InstrumentError("This source has no curve yet, so its output stays off.")
        elif isinstance(self._drawing, ScaledTable):
            self._change("OUTP ON")
        else:
            self._change(f"{_PV}:STAT RUN")  # this switches on
            self.channel.sleep(_FIRST_CURVE_S)
            self._compare_peak()

    def output_is_on(self) -> bool:
        self._wake()
        return self.channel.query("OUTP?", scpi.boolean)

    def read(self) -> Reading:
        volts, amps = self._measure()
        state = "RUN"
        if self._may_be_on and isinstance(self._drawing, Function):
            state = self.channel.query(f"{_PV}:STAT?", replies.function_state)
        status = self._status()
        fault = self._alarm
        if self._is_configured and not status.is_remote:
            fault = fault or _NOT_REMOTE
        elif status.output_on and state != "RUN":
            fault = fault or f"its PV function has ended ({state})"
        return Reading(volts, amps, status.output_on, fault)

    def read_power(self) -> PowerReading:
        return PowerReading(math.prod(self._measure()))

    def release(self) -> None:
        """The unit stores its watchdog, which would then end other programs' remote control."""
        was_configured, self._is_configured, self._is_set_up = self._is_configured, False, False
        self._wake()
        if was_configured:
            for message in ("SYST:COMM:MON:ACT OFF", _LEAVE_FUNCTION, _LEAVE_TABLE, "VOLT 0"):
                self.send(message)
        self.send("SYST:LOCK OFF")
        self.clear_errors()

    def _plan(self, curve: Curve) -> tuple[Drawing | None, Held]:
        self._ratings.refuse_beyond(curve.voc, curve.isc, curve.pmp)
        drawing = self._drawing
        if curve.imp < self._least_imp:
            return drawing, DARK
        if drawing:
            try:
                return drawing, drawing.hold(curve, self._most_amps)
            except InputError:
                if self._is_set_up or self._is_foreseen:
                    raise
        drawing = drawing_for([curve], self._mode, self._ratings, more_may_come=True)
        return drawing, drawing.hold(curve, self._most_amps)

    def _adopt(self, drawing: Drawing) -> None:
        self._drawing, notes = drawing, (drawing.note, self._night_note)
        if isinstance(drawing, ScaledTable):
            self.spec = replace(self.spec, kind="table", notes=notes, swaps_tables=False)
        else:
            self.spec = replace(self.spec, kind="parameters", notes=notes)

    def _set_up(self, drawing: Drawing) -> None:
        """With the output off. It begins from no mode, so it can be repeated."""
        self.attempt(_LEAVE_FUNCTION)
        self.command((_LEAVE_TABLE, "CURR MAX"))  # in a PV mode the set current may scale the curve
        volts = self._most_volts
        if isinstance(drawing, ScaledTable):
            self._send_table(drawing)
            volts = min(volts, drawing.voltage)
        else:
            fills = (f"FFU {drawing.voltage_fill:.4f}", f"FFI {drawing.current_fill:.4f}")
            settings = ("MOD UI", "TECH MAN", "IMOD MPP", *(f"FACT:{factor}" for factor in (*fills, *_FACTORS)))
            self.command([f"{_PV}:{each}" for each in settings], "its EN 50530 function, which old firmware lacks")
        self.command(("POW MAX", f"VOLT {volts:.3f}"))
        self._adopt(drawing)
        self._is_set_up = True

    def _send_table(self, table: ScaledTable) -> None:
        self.command("FUNC:GEN:SEL PV")
        cells = table.cells.tolist()
        commands = [text for at, amps in enumerate(cells) for text in (f"{_XY}:LEV {at}", f"{_XY}:DAT {amps:.4f}")]
        lines = [";:".join(commands[at : at + 4]) for at in range(0, len(commands), 4)]
        # The guide joins only commands of one word, so the first line is a trial.
        self.command(lines[1:] if self.attempt(lines[0]) else commands, "the table")
        for at in (0, len(cells) // 2 | 1, len(cells) * 7 // 8, len(cells) - 1):
            self.command(f"{_XY}:LEV {at}")
            found = self.channel.query(f"{_XY}:DAT?", lambda reply: replies.shown(reply, "A"))
            if abs(found.value - cells[at]) > found.step + 1e-4 * self._ratings.current:
                raise InstrumentError(f"Cell {at} of the table reads {found.value:g} A, but {cells[at]:g} A was sent.")
        self.command(f"{_XY}:SUBM" if re.match(r"PSI ?9", self._model) else f"{_XY}:SUBM FIRS")
        for _ in range(_SUBMIT_NAPS):
            self.channel.sleep(_NAP_S)
            self._status()  # feeds the watchdog

    def _change(self, *settings: str) -> None:
        self._wake()
        status = self._status()  # first, since reading the error queue acknowledges an alarm
        if self._is_configured and not status.is_remote:
            raise InstrumentError(f"The source reports {_NOT_REMOTE}.")
        self.command(settings)

    def _compare_peak(self) -> None:
        """Efficiencies rest on our equations being the unit's."""
        if self._status().output_on:
            volts, amps = self._ask_for(f"{_PV}:MPP:VOLT?", "V"), self._ask_for(f"{_PV}:MPP:CURR?", "A")
            held, spec = self._held, self.spec
            digits = volts * spec.current_resolution + amps * spec.voltage_resolution
            if abs(volts * amps - held.pmp) > (_PEAK_MISMATCH + held.pmp_tolerance) * held.pmp + digits:
                raise InstrumentError(
                    f"The source puts its peak at {volts * amps:.4g} W, and its equations at {held.pmp:.4g} W. "
                    "Report it with `pvemu instruments check --live`."
                )

    def _switch_off(self) -> None:
        """It obeys in remote control only, and a function that stops may leave the output on as a plain supply."""
        if self._is_idle:
            with suppress(LinkError):  # the old connection may be alive, and a new one slow to come
                self.send("OUTP OFF")
            self._reopen()
        for message in ("SYST:LOCK ON", "OUTP OFF", f"{_PV}:STAT STOP", "OUTP OFF"):
            self.send(message)

    def _status(self) -> replies.Status:
        status = self.channel.query("STAT:QUES:COND?", replies.status)
        self._alarm = self._alarm or status.alarm
        return status

    def _measure(self) -> tuple[float, float]:
        self._wake()
        volts, amps = self.channel.query("MEAS:ARR?", replies.measurement)
        return volts.value, amps.value

    def _ask_for(self, query: str, unit: str) -> float:
        return self.channel.query(query, lambda reply: replies.shown(reply, unit)).value

    def _wake(self) -> None:
        """After a pause, as while the user is asked, a new connection is made. That changes no setting of the unit."""
        if self._is_idle:
            self._reopen()

    @property
    def _is_idle(self) -> bool:
        channel = self.channel
        has_spoken = channel.last_message_s > -1e8
        is_late = channel.clock.now() - channel.last_message_s > _IDLE_S
        return has_spoken and is_late and not isinstance(channel.link, SerialLink)

    def _reopen(self) -> None:
        self.channel.remark("connecting again after a pause")
        self.channel.link.reopen()


DRIVER = Driver(
    name="ea",
    role="source",
    models="EA Elektro-Automatik PSI 9000, PSI 10000, PSB 9000, PSB 10000 (EN 50530 function, or one scaled table)",
    identity=r"Elektro-Automatik.*,\s*PS[IB] ?(9\d{3,4}|1\d{4})-\d",
    create=Ea,
    evidence="vendor's programming guide and three clients' code",
    options={
        "mode": "function, table, or auto, which takes a table for shade and for a curve that never moves",
        "watchdog": "whole seconds of silence before the instrument switches off; default 3; 0 uses the guard process",
        "update_time": "seconds for the function to draw a new curve; default 0.5",
        "min_current": "below this Imp it is night; default 0.2 % of the rating",
    },
    framing=Framing(gap_s=0.01, baud=115_200),
)
