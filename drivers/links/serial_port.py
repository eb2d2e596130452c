"""Serial ports, through pyserial."""

import errno
import time
from contextlib import suppress

from ...emulator.errors import LinkError

_WRITE_TIMEOUT_S = 1.0
_POLL_S = 0.005  # one fixed timeout, since pyserial sets the whole port up again for each new one
_REMEDIES = {
    errno.ENOENT: "there is no such port. Check the cable; `pvemu instruments scan` lists the ports",
    errno.EACCES: "permission is denied. On Linux, join the group that owns it, mostly dialout",
    errno.EAGAIN: "another program has it open. Close that program",
    errno.EBUSY: "another program has it open. Close that program",
}


class SerialLink:
    """8 data bits, no parity, 1 stop bit, no flow control.

    pyserial passes on the errors of termios and of Windows in types of their own, so any exception counts as a
    broken link.
    """

    def __init__(self, port: str, baud: int = 9600, exclusive: bool = True) -> None:
        import serial

        self._name = port
        self._port = serial.Serial(
            baudrate=baud, timeout=_POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=exclusive or None
        )
        self._port.port = port
        self.reopen()

    def set_baud(self, baud: int) -> None:
        try:
            if baud != self._port.baudrate:
                self._port.baudrate = baud
        except Exception as error:
            raise LinkError(f"Cannot set {self._name} to {baud} baud: {error}.") from error

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except Exception as error:
            raise self._lost(error) from error

    def read(self, timeout_s: float) -> bytes:
        try:
            deadline_s = time.monotonic() + timeout_s
            while not (first := self._port.read(1)):
                if time.monotonic() + _POLL_S / 2 > deadline_s:
                    return b""
            return first + self._port.read(self._port.in_waiting)
        except Exception as error:
            raise self._lost(error) from error

    def reopen(self) -> None:
        self.close()
        try:
            self._port.open()
        except Exception as error:
            fallback = f"{error}. Check that it is a serial port and that no other program has it open"
            reason = _REMEDIES.get(getattr(error, "errno", 0), fallback)
            raise LinkError(f"Cannot open {self._name}: {reason}.") from error

    def close(self) -> None:
        with suppress(Exception):
            self._port.close()

    def descriptors(self) -> list[int]:
        return [self._port.fileno()]

    def _lost(self, error: Exception) -> LinkError:
        return LinkError(f"The serial port {self._name} failed ({error}). Check the cable.")
