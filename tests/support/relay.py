"""A loopback TCP relay that stands for the cable to a served instrument, and can go wrong as a cable does."""

import select
import socket
import threading
from contextlib import suppress

LOOPBACK = "127.0.0.1"


class Relay:
    """`with Relay(server.resource) as relay:` and give the client `relay.resource`.

    Each client gets its own connection to the instrument, whose limit on connections therefore holds.
    `max_clients` sets a lower one. A fault lasts until `restore`, or for `seconds`.
    """

    def __init__(self, resource, max_clients=None):
        self._instrument = (LOOPBACK, int(resource.split("::")[2]))
        self._max_clients = max_clients
        self._holder = socket.socket()  # keeps the port ours while nothing listens on it
        self._holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._holder.bind((LOOPBACK, 0))
        self.port = self._holder.getsockname()[1]
        self.resource = f"TCPIP::{LOOPBACK}::{self.port}::SOCKET"
        self.state = "up"
        self.sent = bytearray()  # all that has reached the instrument
        self._listener = None
        self._clients = {}  # each client's socket, and the one to the instrument that serves it
        self._timer = None
        self._lock = threading.RLock()
        self._wake, self._woken = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, name="relay", daemon=True)

    def __enter__(self):
        self.restore()
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._become("closed")
        self._thread.join()
        for end in (self._holder, self._wake, self._woken):
            end.close()

    @property
    def clients(self):
        return len(self._clients)

    def drop(self, seconds=None):
        """Break every connection, and refuse new ones."""
        self._become("dropped", seconds)

    def freeze(self, seconds=None):
        """Pass nothing either way, and close nothing. What was sent meanwhile arrives afterwards, as with TCP."""
        self._become("frozen", seconds)

    def mute(self, seconds=None):
        """Commands arrive, and their replies are lost."""
        self._become("mute", seconds)

    def restore(self):
        self._become("up")

    def _become(self, state, seconds=None):
        with self._lock:
            if self.state == "closed":
                return
            if self._timer:
                self._timer.cancel()
            self.state = state
            if state in ("dropped", "closed"):
                self._unplug()
            elif self._listener is None:
                self._listener = socket.create_server((LOOPBACK, self.port))
                self._listener.setblocking(False)
            if seconds is not None:
                self._timer = threading.Timer(seconds, self.restore)
                self._timer.daemon = True
                self._timer.start()
            self._wake.send(b".")

    def _unplug(self):
        for client in list(self._clients):
            self._hang_up(client)
        if self._listener:
            _close(self._listener)
            self._listener = None

    def _serve(self):
        while self.state != "closed":
            with self._lock:
                watched = [self._woken]
                if self.state in ("up", "mute"):
                    watched += [self._listener, *self._clients, *self._clients.values()]
            try:
                readable = select.select(watched, [], [])[0]
            except (OSError, ValueError):  # unplugged meanwhile
                continue
            with self._lock:
                if self._woken in readable:
                    self._woken.recv(4096)
                if self.state in ("up", "mute"):
                    self._pass_on()
                    if self._listener in readable:
                        self._accept()

    def _pass_on(self):
        """All that waits, so that a client who has left frees its place before the next one asks for it."""
        for client, instrument in list(self._clients.items()):
            try:
                while command := _waiting(client):
                    instrument.sendall(command)
                    self.sent += command
                while reply := _waiting(instrument):
                    if self.state == "up":
                        client.sendall(reply)
            except (OSError, EOFError):
                self._hang_up(client)

    def _accept(self):
        try:
            client, _ = self._listener.accept()
        except OSError:
            return
        try:
            if self.clients == self._max_clients:
                raise ConnectionRefusedError
            self._clients[client] = instrument = socket.create_connection(self._instrument)
            for end in (client, instrument):
                end.setblocking(True)
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError:
            self._hang_up(client)

    def _hang_up(self, client):
        _close(client)
        if instrument := self._clients.pop(client, None):
            _close(instrument)


def _waiting(end):
    """The bytes that have arrived, if any. EOFError when the other side has closed."""
    if not select.select([end], [], [], 0)[0]:
        return b""
    if data := end.recv(1 << 16):
        return data
    raise EOFError


def _close(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)  # a bare close would wait for the thread that selects on it
    end.close()
