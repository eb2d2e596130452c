"""Fuzz the decoder of a controller's printed lines.

python benchmarks/fuzz/lines.py -max_total_time=60
"""

import math
import sys

import atheris

with atheris.instrument_imports(include=["pvemu.drivers.monitors"]):
    from pvemu.drivers.monitors.lines import MOST_CHARACTERS, MOST_LINE_BYTES, LinesDecoder

WORDS = rb'vpv= state= ibat_mA= limiting= a= time_s= {"vpv": {"state":" ,"b": "} } [ 1e308 1.5 kV nan \ud800 \n'.split()


def check(data: bytes) -> None:
    """Nothing is raised, values are finite or short and printable, and a sound line is read again afterwards."""
    text = b"".join(WORDS[byte % len(WORDS)] if byte > 200 else bytes([byte]) for byte in data)
    decoder = LinesDecoder()
    for piece in (b"", text[: len(data) // 2], text[len(data) // 2 :], b"\n"):
        for reading in decoder.feed(piece):
            assert "time_s" not in reading
            for value in reading.values.values():
                is_text = isinstance(value, str)
                assert value.isprintable() and len(value) <= MOST_CHARACTERS if is_text else math.isfinite(value)
        assert len(decoder._pending) <= MOST_LINE_BYTES
    assert decoder.feed(b"vbat=12.5\n")[-1].battery_voltage == 12.5


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-max_len=3000", "-timeout=2"], check)
    atheris.Fuzz()
