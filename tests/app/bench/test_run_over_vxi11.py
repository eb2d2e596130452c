"""pyvisa-py blocks for seconds on a frozen VXI-11 link, and the guard must not take that for a hang."""

import time

from relay import Relay
from vxi11 import serve_vxi11

from pvemu.emulator import WallClock
from pvemu.sim import create_instrument


def test_a_frozen_link_ends_in_an_outcome_and_an_output_that_is_off(spawn, module_file, read_run, wait_until, tmp_path):
    twin = create_instrument("keysight-pv8900", WallClock(), load="cv:26.3")
    with serve_vxi11(twin) as port, Relay(f"TCPIP::127.0.0.1::{port}::SOCKET") as relay:
        source = ("--source", f"TCPIP::127.0.0.1,{relay.port}::INSTR", "--set", "watchdog=0", "--set", "timeout=0.5")
        process = spawn("run", module_file, *source, "--duration", 2, "--out", "r", "--yes", "--json")
        wait_until(lambda: twin.output_on)
        relay.freeze()
        time.sleep(4.5)  # a read, a close and most of an open
        relay.restore()
        said = process.communicate(timeout=120)[1]
        wait_until(lambda: not twin.output_on)
    assert process.returncode in (0, 3) and "stopped responding" not in said
    assert read_run(tmp_path / "r")[0]["outcome"]["status"] in ("completed", "fault")
