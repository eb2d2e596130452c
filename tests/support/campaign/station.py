"""One input of a trial: a served twin behind a relay. A run with two inputs would have two."""

import json
from contextlib import contextmanager
from dataclasses import dataclass

from relay import Relay

from pvemu.drivers.registry import all_drivers
from pvemu.emulator import WallClock
from pvemu.sim import SimulatedSource, create_instrument, serve_tcp


@dataclass
class Station:
    twin: SimulatedSource
    relay: Relay

    def bench_file(self, options):
        settings = {
            "source": self.relay.resource,
            "module": "en50530:c-si:30:17",
            "max_voltage": 25,
            "max_current": 2.5,
        }
        if any(driver.name == self.twin.name for driver in all_drivers()):  # detection takes seconds
            settings["driver"] = self.twin.name
        settings |= {f"options.{name}": value for name, value in options.items()}
        return "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())


@contextmanager
def station(source, one_connection, on_switch):
    twin = create_instrument(source, WallClock(), load="resistor:10")
    with (
        serve_tcp(twin, on_switch=on_switch) as server,
        Relay(server.resource, max_clients=1 if one_connection else None) as relay,
    ):
        yield Station(twin, relay)
