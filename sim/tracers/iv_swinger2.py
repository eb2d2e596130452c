"""IV Swinger 2, sketch 1.4.6, with a relay and no sensors. It reboots whenever its port is opened.

The calibrated model runs on a USB supply that is not quite 5 V and has its corrections in EEPROM, so a host that
ignores them misreads. The blank one has never had its EEPROM written. The repeat of "Ready" in each idle second is
not simulated.
"""

import math
import re

import numpy as np

from ..framing import Framer, LineFramer
from .demands import force_voltage, open_circuit, sink
from .iv_swinger2_sweep import CAPACITANCE_F, SAMPLE_S, Converter, Pair, charge, record
from .tracer import SimulatedTracer

_BANNER = ["IV Swinger2 sketch version 1.4.6", "Ready"]
_PROMPT = "Waiting for go message or config message"
_MAX_LINE = 39
_MAX_POINTS = 275
_DEFAULTS = {
    "CLK_DIV": 5,
    "MAX_IV_POINTS": _MAX_POINTS,
    "MIN_ISC_ADC": 100,
    "MAX_ISC_POLL": 5000,
    "ISC_STABLE_ADC": 5,
    "MAX_DISCARDS": 300,
    "ASPECT_HEIGHT": 2,
    "ASPECT_WIDTH": 3,
}
_ARGUMENTS = (
    dict.fromkeys((*_DEFAULTS, "RELAY_STATE", "SECOND_RELAY_STATE", "READ_ADC"), 1)
    | dict.fromkeys(("DUMP_EEPROM", "READ_BANDGAP", "DO_SSR_CURR_CAL"), 0)
    | {"WRITE_EEPROM": 2}
)
_MARKER = 123456.789
_RELAY_POLARITY = 44  # EEPROM address
# From address 0: marker, count, R1, R2, Rf, Rg, shunt, two slopes, two unused, relay polarity, two intercepts, bandgap.
_CALIBRATION = (_MARKER, 13, 150_000, 7500, 75_000, 1000, 5000, 1_006_000, 988_000, 0, 0, 0, 20_000, -4000, 1_092_000)
_NOMINAL = (*_CALIBRATION[:7], 1e6, 1e6, 0, 0, 0, 0, 0, 1_100_000)
_BLEED_OHMS = 47.0
_WIRING_OHMS = 0.05  # guessed, as are the times
_BOOT_S = 0.8
_RELAY_S = 0.02


class _ForgetfulFramer:
    """A line that stays unfinished for a second is dropped."""

    def __init__(self) -> None:
        self._lines, self._heard_s = LineFramer(b"\n"), -math.inf

    def split(self, data: bytes, earliest_s: float, latest_s: float) -> list[bytes]:
        if earliest_s - self._heard_s > 1.0:
            self._lines = LineFramer(b"\n")
        self._heard_s = latest_s
        return self._lines.split(data, earliest_s, latest_s)


def _leading_number(text: str) -> float:
    """As C's atof reads it: 0 for anything else."""
    match = re.match(r"[+-]?(\d+\.?\d*|\.\d+)", text, re.ASCII)
    return float(match[0]) if match else 0.0


class IvSwinger2(SimulatedTracer):
    name = "iv-swinger2"
    models = ("calibrated", "blank")
    serial = True
    max_clients = 1
    reply_terminator = b"\r\n"
    byte_time_s = 10 / 57600

    def reset(self) -> None:
        calibrated = self.model == "calibrated"
        values = _CALIBRATION if calibrated else _NOMINAL
        _, _, r1, r2, rf, rg, shunt, v_slope, i_slope, _, _, _, v_intercept, i_intercept, bandgap = values
        supply_volts = 4.91 if calibrated else 5.0
        count = supply_volts / 4096
        self._converter = Converter(
            count * (r1 + r2) / r2 * v_slope / 1e6,
            count / (1 + rf / rg) / shunt * i_slope,
            v_intercept / 1e6,
            i_intercept / 1e6,
        )
        self._bandgap_counts = bandgap / 1e6 * 1024 / supply_volts
        self._eeprom = {4 * index: float(value) for index, value in enumerate(values)} if calibrated else {}
        self._charged = (-math.inf, 0.0)  # when the capacitor began to bleed, and from what voltage
        self._booted_s = -math.inf
        self._reboot()

    def _reboot(self) -> None:
        self._config = dict(_DEFAULTS)
        self._started = self._relay_asked = False
        self._unsent: list[str] = []
        self._follow_relay()

    @property
    def output_on(self) -> bool:
        return not self.input_open

    def trip(self) -> None:
        """Its USB supply dips, and it starts afresh."""
        with self.lock:
            self._reboot()
            self._unsent = list(_BANNER)

    def framer(self) -> Framer:
        return _ForgetfulFramer()

    def on_connect(self) -> str:
        self._reboot()
        self._booted_s = self.now = self.clock.now() + _BOOT_S
        return "\r\n".join(_BANNER)

    def respond(self, message: str) -> str | None:
        if self.clock.now() < self._booted_s:
            return None
        self.spend(0.001 * min(len(message), _MAX_LINE))
        lines, self._unsent = self._unsent, []
        if len(message) > _MAX_LINE:
            lines.append(f"ERROR: Host message too long: {message[:_MAX_LINE]}....")
        else:
            lines += [f"Received host message: {message}", *self._obey(message)]
        return "\r\n".join(lines if self._started else [*lines, "Ready"])

    def _obey(self, message: str) -> list[str]:
        """The sketch looks for its three words anywhere in a line."""
        if not self._started and "Ready" in message:
            self._started = True
            features = (
                "DS18B20 temperature sensor",
                "ADS1115-based pyranometer",
                "Debug capture of unfiltered IV points",
            )
            points = f"MAX_IV_POINTS: {_MAX_POINTS}   max_iv_points: {self._config['MAX_IV_POINTS']}"
            return [*(f"{feature} is NOT supported" for feature in features), points, _PROMPT]
        if self._started and "Go" in message:
            return [self._bandgap(), *self._sweep(), "Output complete", _PROMPT]
        if "Config" not in message:
            return []
        name, *values = message.split()[1:] or [""]
        if len(values) > 2:
            error = "Too many fields in config message"
        elif name not in _ARGUMENTS:
            error = f"Unknown config type: {name}"
        elif len(values) != _ARGUMENTS[name]:
            error = f"Expected {_ARGUMENTS[name]} args for config type {name}, got  {len(values)}"
        else:
            return [*self._configure(name, [_leading_number(value) for value in values]), "Config processed"]
        return [f"ERROR: {error}", "Config not processed"]

    def _configure(self, name: str, values: list[float]) -> list[str]:
        if name in _DEFAULTS:
            self._config[name] = min(int(values[0]), _MAX_POINTS) if name == "MAX_IV_POINTS" else int(values[0])
        elif name == "DUMP_EEPROM" and self._eeprom.get(0) == _MARKER:
            end = min(8 + 4 * int(self._eeprom.get(4, 0)), 1024)
            return [
                f"EEPROM addr: {address}  value: {self._eeprom.get(address, 0):.4f}" for address in range(0, end, 4)
            ]
        elif name == "WRITE_EEPROM":
            self._eeprom[int(values[0]) % 1024] = values[1]
        elif name == "RELAY_STATE":
            self._relay_asked = bool(values[0])
        elif name == "READ_BANDGAP":
            return [self._bandgap()]
        elif name == "READ_ADC":
            pairs = [self._read(*self.operating_point()) for _ in range(min(int(values[0]), 1000))]
            self.spend(0.5 * len(pairs))
            return [f"ADC CH0 (voltage): {ch0} CH1 (current): {ch1}" for ch0, ch1 in pairs]
        elif name == "DO_SSR_CURR_CAL":
            self.misuse.add("the module was shorted for 3 s")
            self.spend(3.0)
        self._follow_relay()
        return []

    def _follow_relay(self) -> None:
        """Closed, it leaves the device across the capacitor, which is soon full."""
        closed = self._relay_asked != bool(self._eeprom.get(_RELAY_POLARITY))
        self.apply(sink(lambda _: 0.0) if closed else open_circuit)

    def _bandgap(self) -> str:
        return f"Bandgap total ADC: {round(1000 * self._bandgap_counts + 10 * self.noise())} iterations: 1000"

    def _read(self, volts: float, amps: float) -> Pair:
        return self._converter.read(volts, amps, self.noise)

    def _sweep(self) -> list[str]:
        voc_volts = self.apply(open_circuit)[0]
        idle = [self._read(voc_volts, 0.0) for _ in range(40)]
        voc = round(sum(ch0 for ch0, _ in idle) / len(idle))
        floor, ceiling = min(ch1 for _, ch1 in idle), max(ch1 for _, ch1 in idle)
        self._config["MIN_ISC_ADC"] += floor  # and nothing takes it off again
        if voc < 10:
            voc, samples = 0, [(0, 0)] * 4
        else:
            samples = [self._read(volts, amps) for volts, amps in self._charge_capacitor(voc_volts)]
        self._relay_asked = False
        self._follow_relay()

        first = [ch1 for _, ch1 in samples[:3]]
        steady = max(first) - min(first) <= 2 * self._config["ISC_STABLE_ADC"]
        stable = steady and first[0] > self._config["MIN_ISC_ADC"]
        points, count, v_scale, i_scale, spacing = record(
            samples[3:] if stable else samples[-1:], voc, first[0], floor, self._config
        )
        polls = 3 if stable else max(self._config["MAX_ISC_POLL"], 0) * bool(voc)
        self.spend(_RELAY_S + min(polls + count, 1e6) * SAMPLE_S)
        self._charged = (self.now, voc_volts) if voc else self._charged
        return [
            *["Polling for stable Isc timed out"] * (bool(voc) and not stable),
            f"CH1 ADC noise floor (min):{floor}",
            f"CH1 ADC noise floor (max):{ceiling}",
            f"EMR Isc stable: {int(stable)}  SSR Isc stable: 0",
            *(f"Isc stable point {k}: {ch0},{ch1}" for k, (ch0, ch1) in enumerate(samples[: 3 * stable], 1)),
            f"Isc CH0:0 CH1:{first[0] if stable else points[0][1]}",
            *(f"{k} CH0:{ch0} CH1:{ch1}" for k, (ch0, ch1) in enumerate(points)),
            f"Voc CH0:{voc} CH1:{floor}",
            f"Isc poll loops: {polls}",
            f"Number of measurements: {count}",
            f"Number of recorded points: {len(points)}",
            f"i_scale: {i_scale}",
            f"v_scale: {v_scale}",
            f"min_manhattan_distance: {spacing}",
            f"Elapsed usecs: {round(count * SAMPLE_S * 1e6)}",
            f"Time (usecs) per i/v reading: {SAMPLE_S * 1e6:.2f}",
        ]

    def _charge_capacitor(self, voc: float) -> list[tuple[float, float]]:
        since_s, left = self._charged
        if self.now - since_s < 1.0:
            self.misuse.add("two sweeps came less than 1 s apart")
        isc = self.apply(force_voltage(0.0, math.inf))[1]
        if voc > 60 or isc > 10:
            self.misuse.add("the device was above the relay's 60 V or 10 A")
        left *= math.exp((since_s - self.now) / (_BLEED_OHMS * CAPACITANCE_F))
        start = min(left + isc * _WIRING_OHMS, 0.99 * voc)
        volts = voc - (voc - start) * np.linspace(1.0, 0.0, 300) ** 2
        return charge(volts, np.array([self.apply(force_voltage(level, math.inf))[1] for level in volts.tolist()]))
