"""A USB serial adapter in front of a served twin. It can be unplugged, and comes back as another port."""

import os
import select
import socket
import threading
import tty
from contextlib import suppress
from pathlib import Path

from relay import LOOPBACK


class SerialCable:
    """`path` is a link to the port while that is plugged in, as those in /dev/serial/by-id are."""

    def __init__(self, resource, path):
        self.path = Path(path)
        self._instrument = (LOOPBACK, int(resource.split("::")[2]))
        self._ports = []  # kept open, so that no number comes twice
        self._thread = None

    def __enter__(self):
        self.plug_in()
        return self

    def __exit__(self, *error):
        self.unplug()
        for port in self._ports:
            os.close(port)

    def plug_in(self):
        adapter, port = os.openpty()
        tty.setraw(port)
        self._ports.append(port)
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._pass_on, args=(adapter,), name="serial cable", daemon=True)
        self._thread.start()
        self.path.symlink_to(os.ttyname(port))

    def unplug(self):
        self.path.unlink(missing_ok=True)
        self._unplugged.set()
        self._thread.join()

    def _pass_on(self, adapter):
        with socket.create_connection(self._instrument) as instrument, suppress(OSError):
            instrument.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not self._unplugged.is_set():
                readable = select.select([adapter, instrument], [], [], 0.02)[0]
                if adapter in readable:
                    instrument.sendall(os.read(adapter, 4096))
                if instrument in readable:
                    os.write(adapter, instrument.recv(4096))
        os.close(adapter)
