"""How the Keysight `SAS:` family is read.

The commands beyond MEAS are attested only on a sister family, the N6900. So each is probed, and done without.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from ...emulator.interfaces import PowerReading, Reading, SourceSpec
from .. import scpi
from .keysight_reading import parse_reading

DEFAULT_CYCLES = 0.1
_MAINS_PERIOD_S = 0.02  # the longer of the two
_RESET_CYCLES = 1.0  # the N6974A's
# From its timing: 4 ms for a message with an acquisition of 0.1 cycles, 32 ms with one cycle, and 21 ms for a second.
_FIRST_ACQUISITION, _FURTHER_ACQUISITION = 1.6, 1.05  # times the aperture
_REST_OF_UPDATE_S = 0.0068  # guessed: a table, and the messages themselves
_COUNTER = "FETC:WHO?"
_SECOND_STATUS = "STAT:QUES2:COND?"
_SECOND_TRIPS = {  # of the RP7970; the other bits are limits and a warning
    16: "the protection of paralleled units",
    32: "the safety disconnect system",
    64: "under-voltage protection",
    128: "internal over-current protection",
    256: "internal over-voltage protection",
    512: "an over-voltage applied by the device under test",
}


@dataclass(frozen=True)
class Metering:
    """What a unit was found to have. The defaults are what may be asked of one before it has been probed."""

    cycles: float | None = None  # of the mains, in one acquisition; None if that cannot be set
    fetches: bool = False  # current comes from the voltage's acquisition
    power_query: str | None = None  # within a whole reading
    has_counter: bool = False
    has_second_status: bool = False

    @classmethod
    def probe(cls, instrument: scpi.ScpiInstrument, cycles: float) -> "Metering":
        """With the output off. It also sets the length of an acquisition, and zeroes the counter."""
        is_set = instrument.attempt(f"SENS:SWE:NPLC {cycles:g}")
        has_power = instrument.probe("MEAS:POW?") is not None
        instrument.channel.query("MEAS:VOLT?", scpi.number)  # so that there is something to fetch
        fetches = instrument.probe("FETC:CURR?") is not None
        power_query = None
        if has_power:
            power_query = "FETC:POW?" if fetches and instrument.probe("FETC:POW?") is not None else "MEAS:POW?"
        # A count that has run for long has too few digits left for a short test, so it must reset as well.
        has_counter = has_power and instrument.probe(_COUNTER) is not None and instrument.attempt("SENS:WHO:RES")
        has_second_status = instrument.ask_if_known(_SECOND_STATUS, scpi.integer) is not None
        return cls(cycles if is_set else None, fetches, power_query, has_counter, has_second_status)

    def set_up(self, instrument: scpi.ScpiInstrument) -> None:
        """Set again what `probe` set, which a change of mode may have undone."""
        if self.cycles is not None:
            instrument.command(f"SENS:SWE:NPLC {self.cycles:g}")

    @cached_property
    def queries(self) -> list[str]:
        """For voltage and current, then for power and energy as far as it has them."""
        power = [self.power_query] if self.power_query else []
        return ["MEAS:VOLT?", "FETC:CURR?" if self.fetches else "MEAS:CURR?", *power, *self._counter]

    @cached_property
    def reading_message(self) -> str:
        volts, amps, *more = self.queries
        second = [_SECOND_STATUS] if self.has_second_status else []
        return ";:".join((volts, amps, "OUTP:STAT?", "STAT:QUES:COND?", *more, *second))

    @cached_property
    def power_message(self) -> str:
        return ";:".join(["MEAS:POW?", *self._counter] if self.power_query else self.queries)

    @property
    def _counter(self) -> list[str]:
        return [_COUNTER] if self.has_counter else []

    def parse_reading(self, reply: str, trips: dict[int, str]) -> Reading:
        fields = scpi.fields(reply, len(self.queries) + 2 + self.has_second_status)
        fault = scpi.flags(scpi.integer(fields.pop()), _SECOND_TRIPS) if self.has_second_status else None
        reading = parse_reading(fields, trips)
        if fault is None:
            return reading
        return reading._replace(output_on=False, fault=f"{reading.fault}, {fault}" if reading.fault else fault)

    def parse_power(self, reply: str) -> PowerReading:
        if self.power_query:
            return PowerReading(*map(scpi.number, scpi.fields(reply, 1 + self.has_counter)))
        volts, amps = map(scpi.number, scpi.fields(reply, 2))
        return PowerReading(volts * amps)

    def describe(self, spec: SourceSpec) -> SourceSpec:
        """The source's own spec, with what follows from these findings."""
        return replace(
            spec,
            min_period_s=max(spec.min_period_s, update_s(self.cycles or _RESET_CYCLES, self._acquisitions)),
            aperture_s=self.cycles * _MAINS_PERIOD_S if self.cycles else None,
            metering="counter" if self.has_counter else "power" if self.power_query else "product",
            notes=(*spec.notes, *self._notes()),
        )

    @property
    def _acquisitions(self) -> int:
        return sum(query.startswith("MEAS") for query in self.queries)

    def _notes(self) -> list[str]:
        notes = []
        if not self.has_counter:
            readings = "its power readings" if self.power_query else "voltage times current"
            notes.append(f"No energy counter was found in this source, so measured energy is summed from {readings}.")
        if not self.fetches:
            notes.append("This source reads voltage and current one after the other, not in one acquisition.")
        if self.cycles is None:
            notes.append("This source did not accept a length for its readings, so each may take 20 ms or more.")
        if not self.has_second_status:
            notes.append("This source has no second status register, so some trips show only as a dead output.")
        return notes


def update_s(cycles: float, acquisitions: int = 1) -> float:
    """The time for one curve and one reading."""
    apertures = _FIRST_ACQUISITION + _FURTHER_ACQUISITION * (acquisitions - 1)
    return round(_REST_OF_UPDATE_S + apertures * cycles * _MAINS_PERIOD_S, 3)
