"""VISA resources, through pyvisa.

Its backends raise VISA errors, OS errors and bare exceptions alike, so any exception counts as a broken link.
"""

import os
import select
import socket
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from ...emulator.errors import LinkError
from .deadline import call_within

_CHUNK = 65_536
_CLOSE_S = 0.5
_HANDSHAKE_S = 1.0  # on top of the timeout, since opening takes several exchanges
_RPC_GRACE_S = 1.0  # what pyvisa-py adds to each timeout on VXI-11


@cache
def _library(backend: str) -> Any:
    """Kept, because the search for a vendor's library starts other programs, and takes up to seconds."""
    import pyvisa
    from pyvisa_py.protocols import hislip

    vars(hislip)["print"] = lambda *_: None  # it prints a debugging line, which would end up in --json
    return pyvisa.ResourceManager(backend).visalib


class _VisaLink:
    _backend = ""  # pyvisa's choice: a vendor's library if one is installed, else pyvisa-py

    def __init__(self, resource: str, timeout_s: float) -> None:
        self._name = resource
        self._timeout_s = timeout_s
        self._resource: Any = None
        self.reopen()

    @classmethod
    def warm_up(cls) -> None:
        with suppress(Exception), warnings.catch_warnings():  # opening reports what is wrong
            warnings.simplefilter("ignore")
            _library(cls._backend)

    def reopen(self) -> None:
        import pyvisa

        self.close()  # first, since some instruments take one connection only
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                manager = pyvisa.ResourceManager(_library(self._backend))  # the one that is open, if there is one
                self._resource = self._open(
                    partial(manager.open_resource, self._name, open_timeout=round(self._timeout_s * 1000))
                )
            self._prepare()
        except Exception as error:
            self.close()
            raise LinkError(
                f"Cannot reach {self._name} ({_reason(error)}). Check the address and the cable, that the "
                "instrument is on, and that no other program is connected to it."
            ) from error

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(Exception):
                self._close(resource)

    def _open(self, open_resource: Callable[[], object]) -> object:
        return open_resource()

    def _close(self, resource: Any) -> None:
        resource.close()

    def descriptors(self) -> list[int]:
        """Of the sockets that pyvisa-py has open for this resource. A vendor's library does not show its own."""
        interface = self._resource.visalib.sessions[self._resource.session].interface
        parts = [interface, *getattr(interface, "__dict__", {}).values()]
        return [part.fileno() for part in parts if isinstance(part, socket.socket)]

    def _prepare(self) -> None:
        raise NotImplementedError

    def _lost(self, error: Exception) -> LinkError:
        reason = "it is closed" if self._resource is None else _reason(error)
        return LinkError(f"The connection to {self._name} broke ({reason}). Check the cable and the instrument.")


class SocketLink(_VisaLink):
    """Raw TCP on pyvisa-py.

    That backend leaves Nagle's algorithm on (44 ms an update), takes a refused connection for an open one and spins
    on a closed one. The cures all need its socket.
    """

    _backend = "@py"

    def _prepare(self) -> None:
        self._socket: socket.socket = self._resource.visalib.sessions[self._resource.session].interface
        if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise OSError(code, os.strerror(code))
        self._socket.getpeername()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        try:
            if not select.select([], [self._socket], [], self._timeout_s)[1]:
                raise TimeoutError("it takes no more data")
            self._resource.write_raw(data)
        except Exception as error:
            raise self._lost(error) from error

    def read(self, timeout_s: float) -> bytes:
        try:
            if not select.select([self._socket], [], [], timeout_s)[0]:
                return b""
            if data := self._socket.recv(_CHUNK):
                return data
            raise ConnectionError("the instrument closed it")
        except Exception as error:
            raise self._lost(error) from error


class MessageLink(_VisaLink):
    """VXI-11, HiSLIP, USBTMC and GPIB, which mark the end of a reply themselves.

    On a frozen network pyvisa-py waits 5 s for each step of opening and closing, whatever the timeout is.
    """

    @property
    def overrun_s(self) -> float:
        """How much longer than a caller expects any call may block."""
        return self._timeout_s + _CLOSE_S + max(_HANDSHAKE_S, _RPC_GRACE_S)

    def _open(self, open_resource: Callable[[], object]) -> object:
        if not self._name.startswith("TCPIP"):  # USB and GPIB may rightly take long, to reset the device
            return open_resource()
        return call_within(self._timeout_s + _HANDSHAKE_S, open_resource, if_late=super()._close)

    def _close(self, resource: Any) -> None:
        call_within(_CLOSE_S, resource.close)

    def _prepare(self) -> None:
        self._is_asked = False

    def write(self, data: bytes) -> None:
        try:
            self._resource.timeout = self._timeout_s * 1000
            self._is_asked = self._is_asked or b"?" in data
            self._resource.write_raw(data)
        except Exception as error:
            raise self._lost(error) from error

    def read(self, timeout_s: float) -> bytes:
        from pyvisa.constants import StatusCode

        if not self._is_asked:  # on these buses a read without a question is an error, and hangs some instruments
            return b""
        try:
            self._resource.timeout = max(timeout_s * 1000, 1)
            data = bytes(self._resource.read_raw())
        except Exception as error:
            if getattr(error, "error_code", None) == StatusCode.error_timeout:
                return b""
            raise self._lost(error) from error
        self._is_asked = False
        return data if data.endswith(b"\n") else data + b"\n"


def _reason(error: Exception) -> str:
    text = getattr(error, "strerror", None) or getattr(error, "description", None) or str(error)
    if text == "could not connect: -1073807339":  # pyvisa-py's words for a timeout
        return "no answer"
    return " ".join(text.split()).rstrip(".") or type(error).__name__
