"""What an IV Swinger 2 prints: its calibration, and a sweep in converter counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...emulator.errors import InstrumentError, LinkError

SATURATED = 4095

_DECIMAL = r"(-?\d{1,12}(?:\.\d{1,12})?)"
_ENTRY = re.compile(rf"EEPROM addr: (\d{{1,4}}) +value: {_DECIMAL}")
_BANDGAP = re.compile(r"Bandgap total ADC: ([1-9]\d{0,9}) iterations: ([1-9]\d{0,9})")
_POINT = re.compile(r"(\d{1,4}|Voc) CH0:(\d{1,4}) CH1:(\d{1,4})")
_COUNT = re.compile(r"Number of recorded points: (\d{1,4})")
_TEMPERATURE = re.compile(rf"Temperature at sensor #\d+ is {_DECIMAL} degrees Celsius")
_ADC = re.compile(r"ADC CH0 \(voltage\): (\d{1,4}) CH1 \(current\): \d{1,4}")
_MARKER = 123456.789
_USB_VOLTS = 5.0
# By address: R1, R2, Rf, Rg [ohm]; shunt [micro-ohm]; the two slopes, the two intercepts and the bandgap, times 1e6.
_STANDARD_BOARD = {8: 150e3, 12: 7500.0, 16: 75e3, 20: 1000.0, 24: 5000.0, 28: 1e6, 32: 1e6, 48: 0.0, 52: 0.0, 56: 0.0}


@dataclass(frozen=True)
class Calibration:
    entries: dict[int, float]
    is_stored: bool

    def reference_volts(self, bandgap_counts: float | None = None) -> float:
        """The converter's reference is the USB supply, which a calibrated bandgap lets one measure."""
        return self.entries[56] * 1e-6 * 1024 / bandgap_counts if self.entries[56] and bandgap_counts else _USB_VOLTS

    def volts(self, counts: int, reference: float) -> float:
        entry = self.entries
        return (counts * reference / 4096 * (entry[8] + entry[12]) / entry[12] * entry[28] + entry[48]) * 1e-6

    def amps(self, counts: int, reference: float) -> float:
        entry = self.entries
        return counts * reference / 4096 / (1 + entry[16] / entry[20]) / entry[24] * entry[32] + entry[52] * 1e-6


@dataclass(frozen=True)
class Report:
    points: list[tuple[int, int]]  # voltage and current, from short circuit on
    voc: int
    bandgap_counts: float | None
    found_isc: bool
    temperatures: list[float]  # degC


def parse_calibration(lines: Sequence[str]) -> Calibration:
    matches = [_ENTRY.fullmatch(line) for line in lines]
    stored = {int(match[1]): float(match[2]) for match in matches if match}
    if not lines:
        return Calibration(_STANDARD_BOARD, is_stored=False)
    # A lost line would pass for an older board's shorter list, and quietly change the scale.
    last = len(lines) * 4 - 4
    if list(stored) != list(range(0, last + 1, 4)) or abs(stored[0] - _MARKER) > 0.1 or stored.get(4) != len(lines) - 2:
        raise LinkError("the list of calibration values is not whole")
    entries = _STANDARD_BOARD | stored
    if min(entries[address] for address in (12, 20, 24, 28, 32)) <= 0 or min(entries[8], entries[16], entries[56]) < 0:
        raise InstrumentError("The IV Swinger's stored calibration is impossible. Set it again with its own program.")
    return Calibration(entries, is_stored=True)


def parse_voltage(lines: Sequence[str]) -> int:
    """The voltage counts in the answer to READ_ADC 1."""
    match = _ADC.fullmatch(lines[0]) if len(lines) == 1 else None
    if match is None:
        raise LinkError("it holds no reading")
    return int(match[1])


def parse_report(lines: Sequence[str]) -> Report:
    """The line for Isc is left out, since its zero voltage is not measured."""

    def every(pattern: re.Pattern[str]) -> list[tuple[str, ...]]:
        return [match.groups() for line in lines if (match := pattern.fullmatch(line))]

    rows, counts = every(_POINT), every(_COUNT)
    if len(counts) != 1 or [row[0] for row in rows] != [*map(str, range(int(counts[0][0]))), "Voc"]:
        raise LinkError("points are missing from the sweep")
    *points, (voc, _) = pairs = [(int(volts), int(amps)) for _, volts, amps in rows]
    if max(map(max, pairs)) > SATURATED:
        raise LinkError("the sweep holds a count that 12 bits cannot")
    bandgap = next((int(total) / int(readings) for total, readings in every(_BANDGAP)), None)
    found_isc = not any("stable Isc timed out" in line for line in lines)
    return Report(points, voc, bandgap, found_isc, [float(value) for (value,) in every(_TEMPERATURE)])
