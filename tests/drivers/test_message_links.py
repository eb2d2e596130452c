"""VXI-11 and HiSLIP through pyvisa-py, over loopback."""

import gc
import socket
import struct
import threading
import time
from contextlib import closing

import pytest
import pyvisa
from relay import Relay
from vxi11 import serve_vxi11

from pvemu.drivers.links import open_link, parse_address
from pvemu.drivers.links.deadline import call_within
from pvemu.emulator import LinkError, WallClock
from pvemu.sim import create_instrument


@pytest.fixture
def relay():
    twin = create_instrument("keysight-pv8900", WallClock())
    with serve_vxi11(twin) as port, Relay(f"TCPIP::127.0.0.1::{port}::SOCKET") as relay:
        relay.address = parse_address(f"TCPIP::127.0.0.1,{relay.port}::INSTR")
        yield relay


def identity(link):
    link.write(b"*IDN?\n")
    return link.read(30)


def test_a_frozen_link_is_given_up_while_pyvisa_still_waits_and_works_again_afterwards(relay):
    with closing(open_link(relay.address, 0.2)) as link:
        assert b"PV89" in identity(link)
        relay.freeze()
        with pytest.raises(LinkError, match="no answer"):
            link.reopen()
        waiting = [thread for thread in threading.enumerate() if thread.name == "pvemu link"]
        assert waiting
        relay.restore()
        for thread in waiting:
            thread.join()
        link.reopen()
        assert b"PV89" in identity(link)


def test_what_opens_too_late_is_closed():
    may_open, closed = threading.Event(), threading.Event()
    with pytest.raises(TimeoutError):
        call_within(0.01, may_open.wait, if_late=lambda _: closed.set())
    may_open.set()
    assert closed.wait(30)


def test_the_visa_library_is_looked_for_once_and_survives_a_program_that_closes_its_manager(relay, monkeypatch):
    with closing(open_link(relay.address)) as link:
        manager = pyvisa.ResourceManager()
        monkeypatch.setattr(pyvisa.highlevel, "open_visa_library", lambda *_: pytest.fail("looked for again"))
        manager.close()
        link.reopen()
        assert b"PV89" in identity(link)


def test_a_hislip_instrument_that_prefers_overlap_puts_nothing_on_standard_output(capsys):
    def greet():
        with server.accept()[0] as client:
            server.close()  # the second connection is refused, and the line has been printed by then
            greeted.append(client.recv(99)[:2])
            client.sendall(struct.pack("!2sBBHHQ", b"HS", 1, 1, 0x0100, 1, 0))  # InitializeResponse, overlap preferred

    greeted = []
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = parse_address(f"TCPIP::127.0.0.1::hislip0,{server.getsockname()[1]}::INSTR")
        threading.Thread(target=greet, daemon=True).start()
        with pytest.raises(LinkError):
            open_link(address, 30)
    assert (greeted, capsys.readouterr().out) == ([b"HS"], "")


def test_an_open_that_fails_after_it_was_given_up_keeps_no_connection(relay):
    """It would take the place of every later try on an instrument with one connection."""
    open_link(relay.address, 30).close()  # the slow imports
    relay.sent.clear()
    gc.disable()  # a guard that only waits collects rarely
    try:
        relay.freeze()
        with pytest.raises(LinkError):
            open_link(relay.address, 0.1)
        for thread in [thread for thread in threading.enumerate() if thread.name == "pvemu link"]:
            thread.join()
        relay.restore()
        give_up_at = time.monotonic() + 20
        while relay.clients or not relay.sent:
            assert time.monotonic() < give_up_at
            time.sleep(0.01)
    finally:
        gc.enable()
