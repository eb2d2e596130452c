"""IV Swinger 2, a capacitor load on an Arduino. Written from the facts of sketch 1.4.6. Never tried on hardware."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np

from ...emulator.errors import InstrumentError, LinkError, SafetyStop
from ...emulator.sweep import Sweep
from ..channel import Channel, Framing, excerpt
from ..driver import Driver, Options
from .iv_swinger2_replies import SATURATED, Calibration, Report, parse_calibration, parse_report, parse_voltage
from .tracer import TracerInstrument, no_light

T = TypeVar("T")

_ECHO = "Received host message: "
_BANNER = re.compile(r"IV Swinger2 sketch version [\w.]{1,20}")
_BOOT_S = 2.5  # opening the port restarts the board, which is deaf until it has said something
_REST_S = 1.0  # between sweeps, for the bleed resistor; the firmware does not see to it
_MOST_POINTS = 275
_MOST_LINES = 2000  # in one answer; a debug build prints its points twice
_LEAST_ISC_COUNTS = 100
_LEAST_VOC_COUNTS = 10
_COARSE_COUNTS = 100
_RELAY_VOLTS, _RELAY_AMPS = 60.0, 10.0
_SHORT_TAIL = 0.1  # of Isc
_SENSOR_RANGE = (-55.0, 125.0)  # degC; outside it a sensor reports a fault


def _identify(channel: Channel, options: Options) -> str:
    """It has no question for that: there is the banner if it has just started, and else its echo."""
    banner = None
    with suppress(LinkError):
        banner = _BANNER.search(channel.read_line(_BOOT_S))
    channel.drain()
    channel.write("Ready")
    channel.skip_to(f"{_ECHO}Ready")
    return banner[0] if banner else "IV Swinger2"


class IvSwinger2(TracerInstrument):
    """The firmware closes its relay for the milliseconds of a sweep only, and answers nothing until it is open again.

    No message that drives the relay directly is ever sent.
    """

    opens_by_itself = True

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self._rated_volts = options.number("rated_voltage", _RELAY_VOLTS, 0.1, 10_000)
        self._rated_amps = options.number("rated_current", _RELAY_AMPS, 0.001, 10_000)
        self._echoes = 0
        self._rested_at_s = channel.clock.now() + _REST_S  # another program may have swept just now

    def set_output(self, on: bool) -> None:
        if on:
            raise InstrumentError("An IV Swinger closes its input only during a sweep.")

    def output_is_on(self) -> bool:
        self._resync()
        return False

    def check_steps(self) -> list[tuple[str, Callable[[], object]]]:
        return [
            ("Read the calibration", lambda: self._configure("DUMP_EEPROM", parse_calibration)),
            ("Read the voltage", lambda: f"{self._configure('READ_ADC 1', parse_voltage)} counts"),
        ]

    def recover(self) -> None:
        self.channel.resync = self._resync_after_restart
        try:
            super().recover()
        finally:
            self.channel.resync = self._resync

    def _resync_after_restart(self) -> None:
        _identify(self.channel, Options())
        self._resync()

    def _resync(self) -> None:
        # A line without a keyword is only echoed. No two are alike, so that a late echo is not taken for this one.
        self._echoes += 1
        self.channel.write(text := f"pvemu {self._echoes}.")
        self.channel.skip_to(_ECHO + text)

    def _trace(self, points: int) -> Sweep:
        self.channel.write("Ready")  # in case it has restarted, when it would ignore Go
        calibration = self._configure("DUMP_EEPROM", parse_calibration)
        self._check_voc(self._configure("READ_ADC 1", parse_voltage), calibration)
        self._configure(f"MAX_IV_POINTS {min(points, _MOST_POINTS)}", list)
        self._configure(f"MIN_ISC_ADC {_LEAST_ISC_COUNTS}", list)  # each sweep adds its noise floor to this
        self.channel.sleep(self._rested_at_s - self.channel.clock.now())
        try:
            report = self._ask("Go", "Output complete", parse_report)
        finally:
            self._rested_at_s = self.channel.clock.now() + _REST_S
        return self._scaled(report, calibration)

    def _check_voc(self, counts: int, calibration: Calibration) -> None:
        voc = calibration.volts(counts, calibration.reference_volts())
        if counts < _LEAST_VOC_COUNTS:
            raise no_light(0.0)
        if counts >= SATURATED:
            raise SafetyStop(f"The device's Voc is beyond the {voc:.4g} V that this board can measure. Disconnect it.")
        if voc > self._rated_volts:
            raise SafetyStop(
                f"The device's Voc of {voc:.4g} V is above the IV Swinger's {self._rated_volts:g} V. If this board was "
                "built for more, say so with --set rated_voltage=V."
            )

    def _scaled(self, report: Report, calibration: Calibration) -> Sweep:
        reference = calibration.reference_volts(report.bandgap_counts)
        if report.voc < _LEAST_VOC_COUNTS:
            raise no_light(0.0)
        if not report.found_isc or len(report.points) < 3:
            raise InstrumentError(
                "The IV Swinger found no steady short-circuit current. It needs at least "
                f"{calibration.amps(_LEAST_ISC_COUNTS, reference):.2g} A: check the light and the leads."
            )
        # The relay is open when Voc is read, so no current flows, whatever the noise floor says.
        volts = [calibration.volts(counts, reference) for counts, _ in (*report.points, (report.voc, 0))]
        amps = [*(calibration.amps(counts, reference) for _, counts in report.points), 0.0]
        clipped = [*(max(point) >= SATURATED for point in report.points), False]
        notes, warnings = [], []
        if not calibration.is_stored:
            notes.append("The board holds no calibration, so the standard board's resistors and a 5 V supply are used.")
        if any(clipped):
            warnings.append(
                f"{sum(clipped)} points are beyond the board's range of {max(amps):.4g} A, and are marked as clipped."
            )
        if max(amps) > self._rated_amps:
            warnings.append(f"The current passed the board's {self._rated_amps:g} A, which wears its relay.")
        if amps[-2] > _SHORT_TAIL * max(amps):
            warnings.append(f"The points ran out at {amps[-2]:.3g} A, so there are none between there and Voc.")
        if min(report.voc, report.points[0][1]) < _COARSE_COUNTS:
            warnings.append("The device is small for this board: one count is over 1 % of its Voc or Isc.")
        temperature = next((t for t in report.temperatures if _SENSOR_RANGE[0] < t < _SENSOR_RANGE[1]), None)
        if temperature is not None:
            notes.append(f"The board's first temperature sensor read {temperature:g} degC.")
        return Sweep(
            np.array(volts),
            np.array(amps),
            temperature=temperature,
            clipped=np.array(clipped),
            notes=tuple(notes),
            warnings=tuple(warnings),
        )

    def _configure(self, setting: str, parse: Callable[[list[str]], T]) -> T:
        return self._ask(f"Config: {setting}", "Config processed", parse)

    def _ask(self, message: str, last_line: str, parse: Callable[[list[str]], T]) -> T:
        """Parse the lines between a message's echo and the line that ends its answer."""
        channel = self.channel
        channel.write(message)
        lines: list[str] = []
        try:
            for _ in range(_MOST_LINES):
                line = channel.read_line().strip()
                if line == _ECHO + message:
                    lines = [line]
                elif not lines:
                    continue
                elif line == last_line:
                    return parse(lines[1:])
                elif line.startswith("ERROR"):
                    raise InstrumentError(f"The IV Swinger refused {message!r}: {excerpt(line, 100)}.")
                elif line == "Ready" or _BANNER.search(line):
                    raise LinkError("the board has restarted")
                else:
                    lines.append(line)
            raise LinkError("it does not end")
        except LinkError as error:
            raise LinkError(f"No usable answer to {message!r}: {str(error).rstrip('.')}. Trace again.") from error


DRIVER = Driver(
    name="iv-swinger2",
    role="tracer",
    models="IV Swinger 2 (open hardware, on USB serial)",
    identity=r"IV Swinger2",
    create=IvSwinger2,
    evidence="the maker's firmware and host program, as read",
    options={
        "rated_voltage": f"volts that this build can take; default {_RELAY_VOLTS:g}",
        "rated_current": f"amps, likewise; default {_RELAY_AMPS:g}",
    },
    framing=Framing(timeout_s=5.0, baud=57600),
    identify=_identify,
)
