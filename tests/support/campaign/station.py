"""The inputs of a trial: each an output of a served twin behind a relay."""

import json
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from relay import LOOPBACK, Relay
from vxi11 import serve_vxi11

from pvemu.drivers.registry import all_drivers
from pvemu.emulator import WallClock
from pvemu.sim import SimulatedSource, create_instrument, serve_tcp

_WHOLE_BENCH = {"module": "en50530:c-si:30:17", "max_voltage": 25, "max_current": 2.5}


@dataclass
class Station:
    twin: SimulatedSource
    relay: Relay
    resource: str
    channel: int = 1

    @property
    def output(self):
        self.twin.catch_up()
        return self.twin.outputs[self.channel - 1]

    def trip(self):
        with self.twin.lock:
            self.output.trip("voltage")

    def settings(self, options):
        settings = {"source": self.resource} | ({"channel": self.channel} if self.channel > 1 else {})
        if any(driver.name == self.twin.name for driver in all_drivers()):  # detection takes seconds
            settings["driver"] = self.twin.name
        return settings | {f"options.{name}": value for name, value in options.items()}


def bench_file(stations, options):
    heading = "[[inputs]]\n" if len(stations) > 1 else ""
    return heading.join(
        "".join(f"{name} = {json.dumps(value)}\n" for name, value in table.items())
        for table in (_WHOLE_BENCH, *(each.settings(options) for each in stations))
    )


@contextmanager
def stations(plan):
    with ExitStack() as stack:
        made = [stack.enter_context(station(plan.source, plan.one_connection, plan.vxi11))]
        if plan.second_input == "channel":
            made.append(replace(made[0], channel=2))
        elif plan.second_input:
            made.append(stack.enter_context(station(plan.source, plan.one_connection, plan.vxi11)))
        yield made


@contextmanager
def station(source, one_connection, vxi11):
    twin = create_instrument(source, WallClock(), load="resistor:10")
    max_clients = 1 if one_connection else None
    with (
        serve_vxi11(twin) if vxi11 else serve_tcp(twin) as server,
        Relay(f"TCPIP::{LOOPBACK}::{server}::SOCKET" if vxi11 else server.resource, max_clients) as relay,
    ):
        yield Station(twin, relay, f"TCPIP::{LOOPBACK},{relay.port}::INSTR" if vxi11 else relay.resource)
