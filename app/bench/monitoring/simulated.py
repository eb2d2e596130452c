"""A monitor on the simulated device: the protocol's own bytes, through the decoder that a real one has."""

from ....drivers.monitors import MonitorChoice
from ....emulator.clock import VirtualClock
from ....sim import Load, SimulatedSource
from ....sim.monitors import PLAIN_BATTERY_V, ChargerStatus, charger_link, status_of
from ....sim.plants import Plant
from ..connect import Connection
from .feeds import SimulatedFeed


def simulated_feed(choice: MonitorChoice, connection: Connection, device: Load) -> SimulatedFeed:
    def status() -> ChargerStatus:
        if isinstance(twin := connection.simulated, SimulatedSource):
            return status_of(twin.load, *twin.operating_point())
        reading = connection.source.read()  # sim:ideal has no meter, so this is the truth
        return status_of(device, reading.voltage, reading.current)

    clock = VirtualClock()  # its own, so that its messages take none of the source's time
    link = charger_link(choice.kind, status, clock, next(iter(choice.units), None))
    return SimulatedFeed(choice.create(link, clock))


def notes_on(device: Load) -> list[str]:
    if isinstance(device, Plant):
        return []
    return [f"With no --plant, the simulated monitor shows a battery of {PLAIN_BATTERY_V} V, charged without loss."]
