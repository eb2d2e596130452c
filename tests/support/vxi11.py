"""The core channel of VXI-11 for a simulated instrument, on loopback: ONC RPC records (RFC 5531) over TCP."""

import socketserver
import struct
import threading
from contextlib import contextmanager, suppress

CREATE_LINK, WRITE, READ = 10, 11, 12
IO_TIMEOUT, END = 15, 4


def words(*numbers):
    return struct.pack(f">{len(numbers)}I", *numbers)


class Client(socketserver.StreamRequestHandler):
    def handle(self):
        self.reply = None
        with suppress(OSError):
            while header := self.rfile.read(4):
                call = self.rfile.read(int.from_bytes(header) & 0x7FFF_FFFF)
                xid, *_, procedure = struct.unpack_from(">6I", call)
                answer = words(xid, 1, 0, 0, 0, 0) + self.answer(procedure, call[40:])  # after empty credentials
                self.wfile.write(words(0x8000_0000 | len(answer)) + answer)

    def answer(self, procedure, arguments):
        if procedure == CREATE_LINK:
            return words(0, 1, 0, 1 << 20)
        if procedure == WRITE:
            size = int.from_bytes(arguments[16:20])
            self.reply = self.server.instrument.exchange(arguments[20 : 20 + size].rstrip(b"\n"))
            return words(0, size)
        if procedure == READ:
            data, self.reply = self.reply.data if self.reply else b"", None
            return words(0 if data else IO_TIMEOUT, END, len(data)) + data + bytes(-len(data) % 4)
        return words(0)


@contextmanager
def serve_vxi11(instrument):
    """Gives its port."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Client) as server:
        server.instrument, server.daemon_threads = instrument, True
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
