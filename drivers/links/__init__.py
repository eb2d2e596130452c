"""Transports: bytes to and from an instrument, through pyvisa or pyserial."""

from .address import Address, parse_address
from .serial_port import SerialLink
from .visa import MessageLink, SocketLink

__all__ = ["Address", "MessageLink", "SerialLink", "open_link", "parse_address", "warm_up"]


def open_link(
    address: Address, timeout_s: float = 2.0, baud: int = 9600, exclusive: bool = True
) -> SerialLink | SocketLink | MessageLink:
    if address.kind == "serial":
        return SerialLink(address.target, baud, exclusive)
    if address.kind == "socket":
        return SocketLink(address.target, timeout_s)
    return MessageLink(address.target, timeout_s)


def warm_up(address: Address) -> None:
    """Do the slow part of a first `open_link` while there is time. Nothing is sent."""
    if address.kind == "serial":
        import serial  # noqa: F401
    else:
        (SocketLink if address.kind == "socket" else MessageLink).warm_up()
