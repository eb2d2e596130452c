"""The two kinds of connection that a server has with a client."""

import contextlib
import os
import socket
import sys
from abc import ABC, abstractmethod

from ..emulator.errors import InputError
from .wire import Wire

_CHUNK_BYTES = 1 << 16


class Endpoint(ABC):
    """It never blocks."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.listening = True  # false while there is nobody to hear from
        self.finished = False
        self.unsent = b""

    @abstractmethod
    def fileno(self) -> int: ...

    @abstractmethod
    def receive(self) -> bytes: ...

    @abstractmethod
    def flush(self, now_s: float) -> None:
        """Send what is due."""

    @abstractmethod
    def drop(self) -> None:
        """Break the connection, as far as that is possible."""

    @abstractmethod
    def close(self) -> None: ...


class SocketEndpoint(Endpoint):
    def __init__(self, connection: socket.socket, wire: Wire) -> None:
        super().__init__(wire)
        self._socket = connection
        connection.setblocking(False)
        with contextlib.suppress(OSError):  # the client may be gone already
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        wire.greet()

    def fileno(self) -> int:
        return self._socket.fileno()

    def receive(self) -> bytes:
        try:
            data = self._socket.recv(_CHUNK_BYTES)
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        self.listening = bool(data)  # a client that has shut its own side may still wait for replies
        return data

    def flush(self, now_s: float) -> None:
        self.unsent = self.unsent or self.wire.take(now_s)
        try:
            if self.unsent:
                self.unsent = self.unsent[self._socket.send(self.unsent) :]
        except BlockingIOError:
            pass
        except OSError:
            self.unsent = b""  # what it sent before it left is still to be read and obeyed
        if not (self.listening or self.unsent or self.wire.has_replies):
            self.finished = True

    def drop(self) -> None:
        self.finished = True

    def close(self) -> None:
        self._socket.close()


class PtyEndpoint(Endpoint):
    """Reading the master side fails while no client has the device open, and that shows when one arrives."""

    def __init__(self, wire: Wire) -> None:
        super().__init__(wire)
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals. Use --tcp, which serves serial instruments too.")
        import tty

        try:
            self._master, slave = os.openpty()
        except OSError as error:
            raise InputError(f"Cannot make a pseudo-terminal: {error.strerror}. Use --tcp.") from error
        self.path = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        self.listening = False

    def fileno(self) -> int:
        return self._master

    def receive(self) -> bytes:
        was_open = self.listening
        try:
            data = os.read(self._master, _CHUNK_BYTES)
            self.listening = bool(data)
        except OSError as error:
            data, self.listening = b"", isinstance(error, BlockingIOError)
        if self.listening and not was_open:
            self.wire.greet()
        return data

    def flush(self, now_s: float) -> None:
        self.unsent = self.unsent or self.wire.take(now_s)
        if not self.listening:
            self.unsent = b""
        elif self.unsent:
            with contextlib.suppress(OSError):
                self.unsent = self.unsent[os.write(self._master, self.unsent) :]

    def drop(self) -> None:
        """A pseudo-terminal cannot be unplugged, so only the message is lost."""

    def close(self) -> None:
        os.close(self._master)
