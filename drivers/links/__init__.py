"""Transports: bytes to and from an instrument, through pyvisa or pyserial."""

from .address import Address, parse_address
from .serial_port import SerialLink
from .visa import MessageLink, SocketLink

__all__ = ["Address", "MessageLink", "SerialLink", "open_link", "parse_address"]


def open_link(
    address: Address, timeout_s: float = 2.0, baud: int = 9600, exclusive: bool = True
) -> SerialLink | SocketLink | MessageLink:
    if address.kind == "serial":
        return SerialLink(address.target, baud, exclusive)
    if address.kind == "socket":
        return SocketLink(address.target, timeout_s)
    return MessageLink(address.target, timeout_s)
