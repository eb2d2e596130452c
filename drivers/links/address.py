"""The ways to write where an instrument is, and one name for each place."""

import ipaddress
import os
import re
import socket
from dataclasses import dataclass
from typing import Literal

from ...emulator.errors import InputError, InstrumentError

_HOST = r"[A-Za-z0-9][A-Za-z0-9._-]{0,252}"
_SOCKET = re.compile(rf"TCPIP\d*::({_HOST})::(\d{{1,9}})::SOCKET|(?:socket://)?({_HOST}):(\d{{1,9}})", re.I | re.A)
_LAN = re.compile(rf"TCPIP\d*::({_HOST})(,\d{{1,5}})?(?:::(?!INSTR$|SOCKET$)([a-z][\w,]*))?(?:::INSTR)?", re.I | re.A)
_BUS = re.compile(r"(USB|GPIB)(\d*)::([\w:.-]+?)(?:::INSTR)?", re.I | re.A)
_ASRL = re.compile(r"ASRL(.+?)(?:::INSTR)?", re.I)
_COM = re.compile(r"(?:\\\\\.\\)?(COM\d{1,3}):?", re.I | re.A)


@dataclass(frozen=True)
class Address:
    kind: Literal["socket", "serial", "message"]  # message: VXI-11, HiSLIP, USBTMC or GPIB
    target: str  # a VISA resource, or a port for pyserial
    host: str | None = None
    unit: str = ""  # what tells instruments on one host or bus apart

    def place(self) -> str:
        """The same text for every spelling of this address."""
        if self.kind == "serial":
            return self.target if _COM.fullmatch(self.target) else os.path.realpath(self.target)
        return f"{self._ip()}:{self.unit}" if self.host else self.unit

    def is_on_this_computer(self) -> bool:
        """A loopback port or a pseudo-terminal, so a simulator or a tunnel."""
        if self.host:
            return ipaddress.ip_address(self._ip()).is_loopback
        return self.kind == "serial" and self.place().startswith(("/dev/pts/", "/dev/ttys"))

    def _ip(self) -> str:
        try:
            return socket.gethostbyname(self.host or "")
        except (OSError, UnicodeError) as error:
            raise InstrumentError(f"Cannot find the host {self.host}. Check it, or give its IP address.") from error


def parse_address(text: str) -> Address:
    text = text.strip()
    if match := _ASRL.fullmatch(text):
        text = match[1]
        if text.isascii() and text.isdigit():
            text = f"COM{int(text)}" if os.name == "nt" else f"/dev/ttyS{int(text) - 1}"
    if match := _COM.fullmatch(text):
        return Address("serial", match[1].upper())
    if match := _SOCKET.fullmatch(text):
        host, port = match[1] or match[3], int(match[2] or match[4])
        if not 0 < port < 65536:
            raise InputError(f"{text} has no valid port: ports run from 1 to 65535, and SCPI mostly uses 5025.")
        return Address("socket", f"TCPIP::{host}::{port}::SOCKET", host, str(port))
    if match := _LAN.fullmatch(text):
        host, vxi11_port, device = match[1], match[2] or "", match[3] or "inst0"
        return Address("message", f"TCPIP::{host}{vxi11_port}::{device}::INSTR", host, device.lower() + vxi11_port)
    if match := _BUS.fullmatch(text):
        bus = f"{match[1].upper()}{int(match[2] or 0)}"
        parts = match[3].split("::")
        unit = [_plain_number(part) for part in parts[:3]]  # a fourth part is only the USB interface
        return Address("message", f"{bus}::{match[3]}::INSTR", unit="::".join([bus, *unit]))
    if text.startswith(("/", "./", "../")) and text.isprintable():
        return Address("serial", text)
    raise InputError(
        f"{text[:80]!r} is not an instrument's address. Give a VISA resource such as TCPIP::HOST::5025::SOCKET, "
        "a serial port such as /dev/ttyUSB0 or COM3, or sim. `pvemu instruments scan` lists what is attached."
    )


def _plain_number(text: str) -> str:
    try:
        return str(int(text, 16 if text.lower().startswith("0x") else 10))
    except ValueError:
        return text.upper()
