"""What a simulated meter's channels can be wired to."""

from collections.abc import Callable
from typing import NamedTuple

from ...emulator.clock import Clock
from ..physics.output import Output
from ..plants import Plant
from ..sources.source import SimulatedSource


class Flow(NamedTuple):
    """Through one pair of wires."""

    time_s: float
    energy_J: float  # in all, up to that time
    voltage: float  # V, at that time
    current: float  # A


Probe = Callable[[], Flow]


def steady(clock: Clock, voltage: float, current: float) -> Probe:
    return lambda: Flow(clock.now(), voltage * current * clock.now(), voltage, current)


def at_input(source: SimulatedSource[Output], cable_loss: float = 0.0) -> Probe:
    """At the device's end of a cable that loses this share of the voltage."""

    def probe() -> Flow:
        with source.lock:
            truth, (voltage, current) = source.truth(), source.operating_point()
        return Flow(truth.time_s, truth.drawn_J * (1 - cable_loss), voltage * (1 - cable_loss), current)

    return probe


def at_output(source: SimulatedSource[Output]) -> Probe:
    """Of the source's load. Only a plant has an output."""

    def probe() -> Flow:
        with source.lock:
            source.catch_up()
            if isinstance(plant := source.load, Plant):
                return Flow(source.now, plant.delivered_J, plant.output_voltage, plant.stage.output_current)
            return Flow(source.now, 0.0, 0.0, 0.0)

    return probe
