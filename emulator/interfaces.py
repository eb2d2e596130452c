"""The seams between the emulator and what plugs into it: models, profiles, sources, tracers and links."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from .curves import Curve
from .errors import InputError
from .json_object import JsonObject
from .sweep import Sweep


class Conditions(NamedTuple):
    """What a module sees at one instant."""

    irradiance: float  # W/m2, in the module's plane
    temperature: float  # degC, of the cells
    shade: tuple[float, ...] | None = None  # irradiance fractions, one per module or per bypass group


STC = Conditions(1000.0, 25.0)


class Model(ABC):
    """Anything that has an I-V curve for given conditions: a module, an array, a measured sweep."""

    name: str

    @abstractmethod
    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> Curve:
        """The curve at an irradiance [W/m2] and a cell temperature [degC]."""

    @abstractmethod
    def to_dict(self) -> JsonObject:
        """JSON-ready, with a `kind` key; `model_from_dict` rebuilds identical curves from it."""

    def curve_at(self, conditions: Conditions) -> Curve:
        if conditions.shade is not None:
            raise InputError("Shade needs bypass diodes: wrap the module in an Array.")
        return self.curve(conditions.irradiance, conditions.temperature)


def default_conditions(model: Model) -> Conditions:
    """A measured sweep is emulated as it was taken; any other model at STC."""
    return getattr(model, "measured_at", STC)


class Profile(ABC):
    """Conditions over time, from time 0."""

    name: str = "profile"
    duration_s: float = math.inf
    shade_count: int = 0  # how many shade fractions `at` gives; 0 for none
    notes: tuple[str, ...] = ()  # what was understood or assumed
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def at(self, time_s: float) -> Conditions:
        """The conditions at a time. Never blocks; a live profile raises SafetyStop when it has gone silent."""

    @abstractmethod
    def corners(self, until_s: float = math.inf) -> Iterable[Conditions] | None:
        """The conditions between which `at` interpolates up to a time, for checking a run beforehand.

        None if they cannot be known, as for live input.
        """

    def next_bend_s(self, time_s: float) -> float | None:
        """The first later time up to which `at` is one straight line. None if that is unknown; it is then probed."""
        return None

    def finished(self, time_s: float) -> bool:
        return time_s >= self.duration_s


class Accuracy(NamedTuple):
    """The most by which readings may be wrong, as a manual states it: a share of the reading plus an offset."""

    voltage_gain: float  # fraction of the reading
    voltage_offset: float  # V
    current_gain: float  # fraction of the reading
    current_offset: float  # A

    def power_error(self, voltage: float, current: float) -> float:
        """The most by which the power at this point may be wrong [W], to first order."""
        volts, amps = abs(voltage), abs(current)
        gains = self.voltage_gain + self.current_gain
        return gains * volts * amps + self.voltage_offset * amps + self.current_offset * volts


@dataclass(frozen=True)
class SourceSpec:
    """What a source can do. `configure` may replace it, once it has found out what the unit has."""

    # "table" draws our points, "parameters" its own shape through four values, "software" is steered by our loop.
    kind: Literal["table", "parameters", "software"]
    max_voltage: float  # V
    max_current: float  # A
    max_power: float  # W
    min_period_s: float  # shortest time for one load() and one read()
    voltage_resolution: float  # V, the coarser of setting and reading
    current_resolution: float  # A
    has_watchdog: bool = False  # the instrument itself switches off when the traffic stops
    notes: tuple[str, ...] = ()  # what a user must know to judge a run on it
    accuracy: Accuracy | None = None  # of its readings; None where no manual gives it
    aperture_s: float | None = None  # how long one reading averages; None where that is not known
    # The best that it has: "counter" of energy, its own "power" reading, or only the "product" of V and I.
    metering: Literal["counter", "power", "product"] = "product"
    wiring: str = "direct"  # or "covered-module" or "resistor": passive parts that make an ordinary supply's curve
    swaps_tables: bool = True  # False for a "table" source that scales one table for a whole run

    @property
    def is_steered(self) -> bool:
        """Only our software loop holds it to the curve."""
        return self.kind == "software" and self.wiring == "direct"


class Protection(NamedTuple):
    """Levels at which the instrument should trip. A driver lowers them to the highest it can set."""

    voltage: float  # V
    current: float  # A


class Held(NamedTuple):
    """The curve as an instrument really holds it."""

    pmp: float  # W, its true peak
    vmp: float  # V
    deviation: float = 0.0  # largest current error forced by the instrument's rules, as a fraction of Isc
    dark: bool = False  # too dim for this instrument to draw: nothing was sent, and the output must go off
    pmp_tolerance: float = 0.0  # the most by which the true peak may differ from `pmp`, as a fraction of it
    displacement: float | None = None  # the deviation as a distance in V/Voc and I/Isc, if it lies on a steep flank
    roughness: float = 0.0  # height of the false peaks that steps of current make, as a fraction of `pmp`


class Reading(NamedTuple):
    voltage: float  # V
    current: float  # A, positive out of the source
    output_on: bool
    fault: str | None = None  # a protection trip or other fault, in words
    curve_error: float | None = None  # software loop only: distance from the curve, in V/Voc and I/Isc
    outrun: bool = False  # software loop only: the load moved again before its last move was answered
    power: float | None = None  # W, the instrument's own reading; where it can, from one acquisition with V and I
    energy_Wh: float | None = None  # its counter as it replied; only differences mean anything
    excess_power: float = 0.0  # W, software loop only: how much more this is than the curve gives


class PowerReading(NamedTuple):
    """A reading that is only for the score. It says nothing of trips or of the output's state."""

    power: float  # W
    energy_Wh: float | None = None  # as in Reading


class Truth(NamedTuple):
    """What a simulated source knows and a real one cannot. Both energies count from when it was made."""

    time_s: float  # on the clock
    drawn_J: float
    offered_J: float | None  # at the true peak of each curve, while the output was on; None for a CV/CC supply


class Switchable(ABC):
    """An instrument with a power terminal. Making one changes nothing on the instrument."""

    identity: str  # as the instrument gives it

    @abstractmethod
    def set_output(self, on: bool) -> None:
        """Switch once, with no retry. For a tracer, off leaves the input open."""

    @abstractmethod
    def output_is_on(self) -> bool:
        """Ask the instrument."""

    @abstractmethod
    def recover(self) -> None:
        """After a LinkError: one try at a link on which no old reply can arrive. Switches nothing."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the link. Never raises, and switches nothing."""


class Source(Switchable):
    """A DC source that can behave as a curve."""

    spec: SourceSpec

    def foresee(self, curves: Iterable[Curve], is_open_ended: bool) -> None:
        """Before `plan`, for a source that must choose one way to draw a whole run. InputError if there is none.

        The curves bound the run, unless it is open-ended, as with live input. It may be called again during a run.
        """

    def expect_steady_light(self) -> None:
        """Before `configure`: no curve will change while it is scored, so fine curves matter more than quick ones."""

    @abstractmethod
    def plan(self, curve: Curve) -> Held:
        """What `load` would hold, without talking to the instrument. InputError if it cannot draw this curve."""

    @abstractmethod
    def configure(self, protection: Protection) -> None:
        """With the output off: set the mode, clear leftovers of earlier use, set protection, arm any watchdog."""

    @abstractmethod
    def load(self, curve: Curve) -> Held:
        """Hold this curve from now on, with the output on or off. Safe to repeat after `recover`."""

    @abstractmethod
    def read(self) -> Reading:
        """Measure. It also feeds a watchdog, and takes one step of a software loop."""

    def read_power(self) -> PowerReading:
        """Measure for the score alone, as cheaply as the link allows. By default it is a whole `read`."""
        reading = self.read()
        power = reading.voltage * reading.current if reading.power is None else reading.power
        return PowerReading(power, reading.energy_Wh)

    def release(self) -> None:
        """With the output confirmed off: disarm the watchdog."""


class SupplyReading(NamedTuple):
    voltage: float  # V
    current: float  # A
    output_on: bool
    regulation: Literal["cv", "cc"] | None = None  # None where the supply does not say
    fault: str | None = None
    power: float | None = None  # W, its own reading, from the same acquisition as V and I


class Supply(Switchable):
    """An ordinary CV/CC supply; `SoftwareSource` makes a Source of it. Its spec has kind "software"."""

    spec: SourceSpec  # min_period_s covers one measure(), one set_levels() and the time for the output to follow

    @abstractmethod
    def configure(self, protection: Protection) -> None:
        """With the output off: lowest setpoints, protection set, nothing armed that trips on entering CC."""

    @abstractmethod
    def set_levels(self, voltage: float, current: float) -> None:
        """Set both limits [V, A], rounded down to the supply's resolution. An unchanged one need not be sent."""

    @abstractmethod
    def measure(self) -> SupplyReading: ...

    def read_power(self) -> PowerReading:
        """Measure for the score alone, without waiting for the output to settle. By default it is a whole `measure`."""
        reading = self.measure()
        return PowerReading(reading.voltage * reading.current if reading.power is None else reading.power)


class Tracer(Switchable):
    """An instrument that measures an I-V curve."""

    @abstractmethod
    def sweep(self, points: int = 100) -> Sweep:
        """One sweep, with delivered current positive. Leaves the input open, whatever happens."""


class Link(Protocol):
    """Bytes to and from one instrument. A broken connection raises LinkError."""

    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """Whatever arrives first, be it part of a reply or several; b"" if nothing came in time."""

    def reopen(self) -> None:
        """Close and connect again. On a serial line, replies to older questions may still arrive."""

    def close(self) -> None: ...
