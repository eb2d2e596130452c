import os
import socket
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
import pyvisa

from pvemu.drivers.links import open_link, parse_address, visa
from pvemu.emulator import InputError, LinkError


@pytest.mark.parametrize(
    ("text", "kind", "target"),
    [
        (" tcpip0::127.0.0.1::5025::socket ", "socket", "TCPIP::127.0.0.1::5025::SOCKET"),
        ("localhost:5555", "socket", "TCPIP::localhost::5555::SOCKET"),
        ("ASRLsocket://127.0.0.1:4001::INSTR", "socket", "TCPIP::127.0.0.1::4001::SOCKET"),
        ("TCPIP::localhost::INSTR", "message", "TCPIP::localhost::inst0::INSTR"),
        ("TCPIP::localhost,1024::INSTR", "message", "TCPIP::localhost,1024::inst0::INSTR"),
        ("TCPIP0::localhost::hislip0::INSTR", "message", "TCPIP::localhost::hislip0::INSTR"),
        ("USB::0x0A69::0x084B::123::INSTR", "message", "USB0::0x0A69::0x084B::123::INSTR"),
        ("GPIB::5", "message", "GPIB0::5::INSTR"),
        ("com12", "serial", "COM12"),
        ("ASRL/dev/ttyUSB0::INSTR", "serial", "/dev/ttyUSB0"),
    ],
)
def test_the_ways_to_write_an_address(text, kind, target):
    address = parse_address(text)
    assert (address.kind, address.target) == (kind, target)


@pytest.mark.parametrize("text", ["", "korad", "localhost:0", "localhost:70000", "TCPIP::a b::1::SOCKET", "/dev/a\nb"])
def test_what_is_no_address_is_refused(text):
    with pytest.raises(InputError):
        parse_address(text)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("localhost:5025", "TCPIP0::127.0.0.1::5025::SOCKET"),
        ("USB0::0x0A69::0x084B::A1::INSTR", "USB::2665::2123::a1::0::INSTR"),
    ],
)
def test_two_spellings_are_one_place(one, other):
    assert parse_address(one).place() == parse_address(other).place()


class TestSocket:
    @pytest.fixture
    def ends(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            link = open_link(parse_address(f"127.0.0.1:{server.getsockname()[1]}"))
            with closing(link), server.accept()[0] as peer:
                yield link, peer

    def test_nagle_is_off_and_bytes_pass_unchanged(self, ends):
        link, peer = ends
        assert link._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        link.write(b"V?")
        assert (peer.recv(9), link.read(0.01)) == (b"V?", b"")
        peer.sendall(b"12.\xfe")
        assert link.read(30) == b"12.\xfe"

    def test_a_closed_connection_is_an_error_and_not_a_timeout(self, ends):
        link, peer = ends
        peer.close()
        with pytest.raises(LinkError, match="closed it"):
            link.read(30)

    def test_a_refused_connection_fails_at_once(self):
        with socket.socket() as unused, pytest.raises(LinkError, match="Cannot reach"):
            unused.bind(("127.0.0.1", 0))
            open_link(parse_address(f"127.0.0.1:{unused.getsockname()[1]}"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
class TestSerial:
    def test_a_port_is_held_alone_and_its_loss_is_an_error(self):
        far, near = os.openpty()
        address = parse_address(os.ttyname(near))
        with closing(open_link(address)) as link:
            with pytest.raises(LinkError, match="another program"):
                open_link(address)
            assert link.read(0.01) == b""
            os.write(far, b"\r")
            assert link.read(30) == b"\r"
            os.close(far)
            os.close(near)
            with pytest.raises(LinkError, match="Check the cable"):
                link.read(30)

    def test_a_missing_port_and_a_plain_file(self, tmp_path):
        with pytest.raises(LinkError, match="no such port"):
            open_link(parse_address(str(tmp_path / "tty")))
        (tmp_path / "tty").write_text("kept")
        with pytest.raises(LinkError, match="that it is a serial port"):
            open_link(parse_address(str(tmp_path / "tty")))
        assert (tmp_path / "tty").read_text() == "kept"


def test_a_message_bus_is_read_only_after_a_question(monkeypatch):
    replies = [pyvisa.VisaIOError(pyvisa.constants.StatusCode.error_timeout), b"12.34"]

    def read_raw():
        if isinstance(reply := replies.pop(0), Exception):
            raise reply
        return reply

    resource = SimpleNamespace(write_raw=len, read_raw=read_raw)
    monkeypatch.setattr(visa, "_library", str)
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda _: SimpleNamespace(open_resource=lambda *_, **__: resource))
    link = open_link(parse_address("GPIB::5"))
    link.write(b"*RST\n")
    assert link.read(1) == b"" and len(replies) == 2
    link.write(b"MEAS?\n")
    assert [link.read(1) for _ in range(3)] == [b"", b"12.34\n", b""]
