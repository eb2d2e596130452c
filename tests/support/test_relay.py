import socket
import time

import pytest
from relay import Relay

from pvemu.emulator import WallClock
from pvemu.sim import create_instrument, serve_tcp


@pytest.fixture
def supply():
    return create_instrument("rigol-dp800", WallClock())


@pytest.fixture
def relay(supply):
    with serve_tcp(supply) as server, Relay(server.resource, max_clients=1) as relay:
        yield relay


def connect(relay):
    return socket.create_connection(("127.0.0.1", relay.port), timeout=10)


def ask(client, timeout_s=10):
    client.settimeout(timeout_s)
    client.sendall(b"*IDN?\n")
    return client.recv(200)


def test_a_dropped_link_refuses_and_returns(relay):
    with connect(relay) as client:
        assert b"RIGOL" in ask(client)
        relay.drop()
        assert client.recv(1) == b""
    with pytest.raises(ConnectionRefusedError):
        connect(relay)
    relay.restore()
    with connect(relay) as client:
        assert b"RIGOL" in ask(client)


def test_a_frozen_link_delivers_afterwards(relay):
    with connect(relay) as client:
        relay.freeze()
        with pytest.raises(TimeoutError):
            ask(client, 0.1)
        assert not relay.sent
        relay.freeze(0.01)
        client.settimeout(10)
        assert b"RIGOL" in client.recv(200)


def test_a_mute_instrument_obeys(relay, supply):
    with connect(relay) as client:
        relay.mute()
        client.sendall(b":OUTP CH1,ON\n")
        with pytest.raises(TimeoutError):
            ask(client, 0.2)
    give_up_at = time.monotonic() + 10
    while not supply.output_on:
        assert time.monotonic() < give_up_at
        time.sleep(0.01)


def test_one_connection_at_a_time(relay):
    with connect(relay) as first:
        assert ask(first)
        with connect(relay) as second:
            assert second.recv(1) == b""
    with connect(relay) as third:
        assert ask(third)
