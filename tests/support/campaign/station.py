"""One input of a trial: a served twin behind a relay. A run with two inputs would have two."""

import json
from contextlib import contextmanager
from dataclasses import dataclass

from relay import LOOPBACK, Relay
from vxi11 import serve_vxi11

from pvemu.drivers.registry import all_drivers
from pvemu.emulator import WallClock
from pvemu.sim import SimulatedSource, create_instrument, serve_tcp


@dataclass
class Station:
    twin: SimulatedSource
    relay: Relay
    resource: str

    def bench_file(self, options):
        settings = {
            "source": self.resource,
            "module": "en50530:c-si:30:17",
            "max_voltage": 25,
            "max_current": 2.5,
        }
        if any(driver.name == self.twin.name for driver in all_drivers()):  # detection takes seconds
            settings["driver"] = self.twin.name
        settings |= {f"options.{name}": value for name, value in options.items()}
        return "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())


@contextmanager
def station(source, one_connection, vxi11):
    twin = create_instrument(source, WallClock(), load="resistor:10")
    max_clients = 1 if one_connection else None
    with (
        serve_vxi11(twin) if vxi11 else serve_tcp(twin) as server,
        Relay(f"TCPIP::{LOOPBACK}::{server}::SOCKET" if vxi11 else server.resource, max_clients) as relay,
    ):
        yield Station(twin, relay, f"TCPIP::{LOOPBACK},{relay.port}::INSTR" if vxi11 else relay.resource)
