"""Fuzz the VE.Direct decoder.

python benchmarks/fuzz/vedirect.py -max_total_time=60
"""

import math
import sys

import atheris

with atheris.instrument_imports(include=["pvemu.drivers.monitors"]):
    from pvemu.drivers.monitors.vedirect import MOST_BLOCK_BYTES, VeDirectDecoder

WORDS = (b"\r\nV\t", b"\r\nCS\t", b"\r\nMPPT\t", b"\r\nVPV\t", b"\r\nChecksum\t", b":A01\n", b"---", b"1", b"4")


def with_checksum(fields: bytes) -> bytes:
    block = b"\r\nPID\t0xA053" + fields + b"\r\nChecksum\t"
    return block + bytes([-sum(block) % 256])


def check(data: bytes) -> None:
    """Nothing is raised, values are finite, memory is bounded, and sound blocks are read again afterwards."""
    text = b"".join(WORDS[byte % len(WORDS)] if byte > 200 else bytes([byte]) for byte in data)
    decoder, stream = VeDirectDecoder(), with_checksum(text) + text
    for piece in (stream[: len(data)], stream[len(data) :]):
        for reading in decoder.feed(piece):
            assert all(isinstance(value, str) or math.isfinite(value) for value in reading.values.values())
        assert len(decoder._pending) <= MOST_BLOCK_BYTES
    assert decoder.feed(3 * with_checksum(b"\r\nV\t12500"))[-1].battery_voltage == 12.5


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-max_len=3000"], check)
    atheris.Fuzz()
