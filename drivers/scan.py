"""What is attached to this computer. Nothing is sent onto any network, and no serial port is opened."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

_BUSES = ("USB", "GPIB")


class Found(NamedTuple):
    resource: str
    description: str


def scan() -> tuple[list[Found], list[str]]:
    """The serial ports and the USB and GPIB instruments, and notes on what could not be looked at."""
    from serial.tools.list_ports import comports

    found = [
        Found(port.device, "serial port" if port.description == "n/a" else port.description) for port in comports()
    ]
    notes = []
    for bus in _BUSES:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found += [Found(resource, f"{bus} instrument") for resource in _lister(bus)()]
        except Exception:  # each backend fails in its own way when a library is missing
            package = "pyusb with libusb" if bus == "USB" else "gpib-ctypes"
            notes.append(f"{bus} instruments were not looked for. That needs a vendor's VISA library, or {package}.")
    return sorted(found), notes


def _lister(bus: str) -> Callable[[], Iterable[str]]:
    import pyvisa
    from pyvisa_py import PyVisaLibrary
    from pyvisa_py.sessions import Session

    manager = pyvisa.ResourceManager()
    if not isinstance(manager.visalib, PyVisaLibrary):
        return partial(manager.list_resources, f"{bus}?*INSTR")
    # pyvisa-py's own listing broadcasts on the LAN whatever it is asked for, so ask this bus alone.
    key = (pyvisa.constants.InterfaceType[bus.lower()], "INSTR")
    lister: Callable[[], Iterable[str]] = dict(Session.iter_valid_session_classes())[key].list_resources
    return lister
