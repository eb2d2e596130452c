"""Edits of a good TOML file, for the fuzzers of array files and bench files."""

from collections.abc import Sequence

import atheris

SPACED_VALUES = (
    "0 1 2 3 -1 0.5 1.5 2.0 1000 1001 1e308 1e-320 nan inf -inf true false 2024-06-21 12:00:00 [] [[]] [1] [1,0.5] "
    """[nan] ["a",1] {} {a=1} [{}] "" "1" "a" "0.3x4" "30%" "../x" "\\u0000" "é" 99999999999999999999999"""
)
VALUES = [*SPACED_VALUES.split(), "9" * 400, "9" * 5000]


def edited(data: bytes, lines: Sequence[str], keys: Sequence[str], more_values: Sequence[str] = ()) -> bytes:
    """Most edits keep it TOML, so that they reach what lies behind the parser."""
    source = atheris.FuzzedDataProvider(data)
    content, values = [line.encode() for line in lines], [*VALUES, *more_values]
    for _ in range(8):
        if not source.remaining_bytes():
            break
        place, kind = source.ConsumeIntInRange(0, len(content) - 1), source.ConsumeIntInRange(0, 6)
        value = source.PickValueInList(values).encode()
        if kind < 2:
            content[place] = content[place].partition(b"=")[0] + b"= " + value
        elif kind < 4:
            content.insert(place, source.PickValueInList(list(keys)).encode() + b" = " + value)
        elif kind == 4:
            content[place] = b""
        elif kind == 5:
            content.insert(place, source.PickValueInList(content))
        else:
            cut = source.ConsumeIntInRange(0, len(content[place]))
            content[place] = content[place][:cut] + source.ConsumeBytes(3) + content[place][cut + 1 :]
    return b"\n".join(content)
