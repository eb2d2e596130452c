"""The drivers meet simulators that others wrote from the makers' guides."""

import pytest

from pvemu.drivers import Channel, Options, Protection, attach, find_driver
from pvemu.emulator import VirtualClock
from pvemu.emulator.control.failsafe import switch_off

OHMS = 10


class LinkTo:
    def __init__(self, simulator, clock):
        self.simulator, self.clock, self.unread = simulator, clock, b""

    def write(self, data):
        if (reply := self.simulator.handle(data.decode().strip())) is not None:
            self.unread += f"{reply}\n".encode()

    def read(self, timeout_s):
        data, self.unread = self.unread, b""
        self.clock.sleep(0 if data else timeout_s)
        return data


@pytest.mark.parametrize(
    ("name", "model"),
    [
        *(("rigol-dp800", model) for model in ("DP832", "DP822", "DP811", "DP711", "DP712", "DP932E")),
        *(("siglent-spd", model) for model in ("SPD3303X", "SPD1305X")),
    ],
)
def test_labmcps_supplies_regulate_and_switch_off(name, model):
    theirs = pytest.importorskip("labmcp_bench_psu.simulator", reason="labmcp-bench-psu is in the extra `clients`")
    simulator = (theirs.RigolSimulator if name == "rigol-dp800" else theirs.SiglentSimulator)(model, loads=(OHMS,))
    clock, driver, options = VirtualClock(), find_driver(name), Options()
    channel = Channel(LinkTo(simulator, clock), clock)
    identity = attach.identify(channel, driver, options, "their simulator")
    assert driver.matches(identity)
    supply = attach.create(channel, driver, identity, options)
    supply.configure(Protection(9, 1.5))
    supply.set_levels(8, 1)
    supply.set_output(True)
    for amps, expected, regulation in ((1, (8, 0.8), "cv"), (0.5, (5, 0.5), "cc")):
        supply.set_levels(8, amps)
        reading = supply.measure()
        assert reading[:2] == pytest.approx(expected, rel=0.01)
        assert reading[2:5] == (True, regulation, None)
    if name == "rigol-dp800":
        supply.set_levels(12, 1.4)
        assert supply.measure()[2:5] == (False, None, "over-voltage protection")
    switch_off(supply, clock)
    assert not simulator.outputs[1].on
