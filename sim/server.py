"""Serves a simulated instrument to any client, on loopback TCP or a pseudo-terminal."""

import os
import select
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ..emulator.clock import VirtualClock
from ..emulator.errors import InputError, PvemuError
from .endpoints import Endpoint, PtyEndpoint, SocketEndpoint
from .faults import Fault, FaultPlan
from .instrument import SimulatedInstrument
from .wire import Wire

_LOOPBACK = "127.0.0.1"
_POLL_S = 0.05
_SERIAL_POLL_S = 0.005  # a dialect that counts silence must know closely when bytes arrived
_GRACE_S = 10.0  # a user's algorithm that hangs must not keep the program from ending

OnSwitch = Callable[[bool], None]


class Server:
    """One thread serves all clients, so that none of them can hold up another."""

    resource: str  # a VISA resource, or a device path

    def __init__(
        self, instrument: SimulatedInstrument, faults: Iterable[Fault] | None, on_switch: OnSwitch | None
    ) -> None:
        self.instrument = instrument
        self._plan = FaultPlan(faults)
        self._on_switch = on_switch
        self._was_on = False
        self._listener: socket.socket | None = None
        self._endpoints: list[Endpoint] = []
        self._error: BaseException | None = None
        self._failed = threading.Event()
        self._stopping = False

    @property
    def exchanges(self) -> int:
        """Messages received from all clients."""
        return self._plan.exchanges

    def wait(self, timeout_s: float) -> bool:
        """Wait, and say whether it has failed. The error is raised on leaving its `with` block."""
        return self._failed.wait(timeout_s)

    @contextmanager
    def _running(self) -> Iterator["Server"]:
        thread = threading.Thread(target=self._serve, name=f"simulated {self.instrument.name}", daemon=True)
        thread.start()
        try:
            yield self
        finally:
            self._stopping = True
            thread.join(_GRACE_S)
        if self._error is not None:
            raise self._error

    def _serve(self) -> None:
        quiet_s = self.instrument.clock.now()  # all that arrived before this has been read
        try:
            while not self._stopping:
                polled_s = self.instrument.clock.now()
                try:
                    self._turn(quiet_s)
                except PvemuError as error:  # from a user's algorithm; clients must still be able to switch off
                    self._fail(error)
                quiet_s = polled_s
        except BaseException as error:
            self._fail(error)
        finally:
            for endpoint in self._endpoints:
                endpoint.close()
            if self._listener:
                self._listener.close()

    def _fail(self, error: BaseException) -> None:
        self._error = self._error or error
        self._failed.set()

    def _turn(self, quiet_s: float) -> None:
        clock = self.instrument.clock
        readable = self._wait_for_traffic()
        for endpoint in self._endpoints:
            if (endpoint in readable or not endpoint.listening) and (data := endpoint.receive()):
                self._deliver(endpoint, endpoint.wire.framer.split(data, quiet_s, clock.now()))
            if isinstance(clock, VirtualClock) and endpoint.wire.has_replies:
                clock.sleep_until(endpoint.wire.next_due_s)
            endpoint.flush(clock.now())
        for endpoint in [endpoint for endpoint in self._endpoints if endpoint.finished]:
            self._endpoints.remove(endpoint)
            endpoint.close()
        if self._listener and self._listener in readable:
            self._accept(self._listener)
        if not readable:
            self._watch()

    def _wait_for_traffic(self) -> list[Endpoint | socket.socket]:
        timeout_s = _SERIAL_POLL_S if self.instrument.serial or not self._listener else _POLL_S
        for endpoint in self._endpoints:
            if not endpoint.unsent:
                timeout_s = min(timeout_s, max(endpoint.wire.next_due_s - self.instrument.clock.now(), 0.0))
        readers: list[Endpoint | socket.socket] = [endpoint for endpoint in self._endpoints if endpoint.listening]
        readers += [self._listener] if self._listener else []
        return select.select(readers, [endpoint for endpoint in self._endpoints if endpoint.unsent], [], timeout_s)[0]

    def _accept(self, listener: socket.socket) -> None:
        try:
            connection, _ = listener.accept()
        except OSError:
            return
        if sum(endpoint.listening for endpoint in self._endpoints) >= self.instrument.max_clients:
            connection.close()
            return
        if len(self._endpoints) >= 2 * self.instrument.max_clients:  # the oldest of those that only wait for replies
            next(endpoint for endpoint in self._endpoints if not endpoint.listening).drop()
        self._endpoints.append(SocketEndpoint(connection, Wire(self.instrument, self._plan)))

    def _deliver(self, endpoint: Endpoint, messages: list[bytes]) -> None:
        for message in messages:
            try:
                if self._stopping or not endpoint.wire.exchange([message]):
                    endpoint.drop()
                    return
                if self._on_switch:
                    self._watch()
            except PvemuError as error:
                self._fail(error)

    def _watch(self) -> None:
        """Keep the physics going between messages, so that a watchdog fires on time."""
        self.instrument.catch_up()
        if self._on_switch and (on := getattr(self.instrument, "output_on", False)) != self._was_on:
            self._was_on = on
            self._on_switch(on)


@contextmanager
def serve_tcp(
    instrument: SimulatedInstrument,
    port: int = 0,
    faults: Iterable[Fault] | None = None,
    on_switch: OnSwitch | None = None,
) -> Iterator[Server]:
    """Serve on a loopback port; 0 picks a free one. `on_switch` hears of the output going on and off."""
    server = Server(instrument, faults, on_switch)
    if not 0 <= port <= 65535:
        raise InputError(f"A port is a number from 0 to 65535, not {port}.")
    try:
        server._listener = listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot listen on port {port}: {reason}. Port 0 picks a free one.") from error
    listener.setblocking(False)
    server.resource = f"TCPIP::{_LOOPBACK}::{listener.getsockname()[1]}::SOCKET"
    with server._running():
        yield server


@contextmanager
def serve_pty(
    instrument: SimulatedInstrument, faults: Iterable[Fault] | None = None, on_switch: OnSwitch | None = None
) -> Iterator[Server]:
    """Serve on a pseudo-terminal, which clients open as a serial port. Not on Windows."""
    server = Server(instrument, faults, on_switch)
    endpoint = PtyEndpoint(Wire(instrument, server._plan, is_socket=False))
    server._endpoints.append(endpoint)
    server.resource = endpoint.path
    with server._running():
        yield server
