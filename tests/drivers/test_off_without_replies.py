"""An instrument that has stopped answering may still obey, so off must never wait for a reply."""

import json
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from pvemu.drivers import Channel, Options, all_drivers, attach, find_driver, scpi
from pvemu.drivers.links import open_link, parse_address
from pvemu.emulator import LinkError, VirtualClock, WallClock
from pvemu.sim import SimLink, create_instrument, serve_tcp

SUPPLY_FILE = str(Path(__file__).resolve().parents[2] / "examples" / "supply-dp832.toml")
# What switches each on, from its documents. An IV Swinger's input is closed only during a sweep.
ON = {
    "keysight-pv8900": "OUTP:STAT 1",
    "keysight-e4360": "OUTP ON,(@1)",
    "chroma-62000h-s": "CONF:OUTP ON",
    "ea": "SYST:LOCK ON;:OUTP ON",
    "rigol-dp800": ":OUTP CH1,ON",
    "siglent-spd": "OUTP CH1,ON",
    "korad": "OUT1",
    "tdk-genesys": "OUT ON",
    "riden": bytes.fromhex("01 06 0012 0001 e80f"),
    "keithley-2400": ":OUTP ON",
    "keithley-2450": ":OUTP ON",
    "rigol-dl3000": ":INP ON",
    "iv-swinger2": None,
}


def switch_off_after_it_falls_silent(driver, twin_name, device):
    clock, options = VirtualClock(), Options()
    twin = create_instrument(twin_name, clock, device=device if driver.role == "tracer" else None)
    first = Channel(SimLink(twin, clock), clock)
    identity = attach.identify(first, driver, options, "the twin")
    attach.create(first, driver, identity, options)
    answers = json.loads(json.dumps(first.answers_at_creation))
    if ON[twin_name]:
        clock.sleep(1)
        (first.write_frame if isinstance(ON[twin_name], bytes) else first.write)(ON[twin_name])
        clock.sleep(1)
        twin.catch_up()
        assert twin.output_on

    obey = twin.respond
    twin.respond = lambda message: obey(message) and None
    twin.on_connect = lambda: None
    with serve_tcp(twin) as server, closing(open_link(parse_address(server.resource))) as link:
        channel = Channel(link, WallClock())
        attach.use_framing(channel, driver, options, 0.05)
        instrument = attach.send_off(channel, driver, identity, options, answers)
        deadline = time.monotonic() + 10
        while twin.output_on and time.monotonic() < deadline:
            clock.sleep(0.1)
            time.sleep(0.01)
        assert not twin.output_on
        with pytest.raises(LinkError):  # silence is never taken for a confirmation
            instrument.output_is_on()


@pytest.mark.parametrize("name", [driver.name for driver in all_drivers() if driver.role != "meter"])
def test_every_driver_switches_a_silent_instrument_off(name, small_module):
    switch_off_after_it_falls_silent(find_driver(name), name, small_module.curve())


def test_so_does_a_supply_file():
    switch_off_after_it_falls_silent(find_driver(SUPPLY_FILE), "rigol-dp800", None)


def test_so_does_another_packages_driver_that_asks_while_it_is_made():
    ours = find_driver("rigol-dp800")

    def create(channel, identity, options):
        assert channel.query(":MEAS:ALL? CH1", scpi.numbers) == pytest.approx([0, 0, 0], abs=0.05)
        return ours.create(channel, identity, options)

    switch_off_after_it_falls_silent(replace(ours, create=create), "rigol-dp800", None)
