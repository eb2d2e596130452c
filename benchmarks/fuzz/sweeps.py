"""Fuzz the table reader and the sweep reader: the input edits a good file, or is the file itself.

python benchmarks/fuzz/sweeps.py -max_total_time=180 -rss_limit_mb=2048 -timeout=10
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pvemu.emulator.readers"]):
    from pvemu.emulator import InputError, read_sweep, write_sweep

POINTS = [(volts, round(8 - 8 * (volts / 33) ** 12, 3)) for volts in range(0, 34, 3)]
VOLTS, AMPS = ([point[axis] for point in POINTS] for axis in (0, 1))


def rows(form: str) -> str:
    return "".join(form.format(v=volts, i=amps, p=volts * amps) + "\n" for volts, amps in POINTS)


FILES = [
    "",
    rows("{v} {i} {p}"),
    "# pvemu_sweep_format,1\n# cells,54\n# time,2025-01-01T00:00\nvoltage_V,current_A,clipped\n" + rows("{v},{i},0"),
    "Area: 2 cm2\nIsc [mA];16\nG;800\nTemp;40 C\nU;J;P\nV;mA/cm2;W\n" + rows("{v};-{i};{p}").replace(".", ","),
    "curve\tV\tI\tT (C)\n" + rows("a\t{v}\t{i}\t30") + rows("b\t{v}\t{i}\t40"),
    "noon\nV,I,V,I\n" + rows("{v},{i},{v},{i}") + "dusk\nV,I\n" + rows("{v},{i}"),
    f'time,volts,amps\n2025-01-01 12:00,"{VOLTS}","{AMPS}"\n',
    f"V,{str(VOLTS)[1:-1]}\nI,{str(AMPS)[1:-1]}\n",
    f'{{"voltage": {VOLTS}, "current": {AMPS}, "pairs": {POINTS}}}',
    "Column 1: V\nColumn 2: I\n" + rows("{v}|{i}"),
    rows("U = {v} V, I = {i} A"),
    rows("V:{v},I:{i}"),
]
SPACED_WORDS = '" , ; - 0 1e308 1e-320 9.9e37 nan -999 V I J mA (mV) [ ] # Isc Voc area dark µ ²'
WORDS = ["\n", "\n\n", "\t", " ", *SPACED_WORDS.split()]
FLAGS = [{}, {}, {"curve": 2}, {"voltage_column": 2, "current_column": "i"}, {"current_unit": "mA/cm2", "area": 1}]


def check(data: bytes, path: Path) -> None:
    """Any file gives a sweep, which can be stored and read again, or an InputError."""
    source = atheris.FuzzedDataProvider(data)
    content, flags = source.PickValueInList(FILES).encode(), source.PickValueInList(FLAGS)
    while source.remaining_bytes():
        start, size = source.ConsumeIntInRange(0, len(content)), source.ConsumeIntInRange(0, 12)
        word = source.PickValueInList(WORDS).encode()
        kind = source.ConsumeIntInRange(0, 4)
        if kind == 4:
            content = content.replace(content[start : start + size % 3 + 1], word)[:20_000]
        else:
            new = (word, source.ConsumeBytes(size) if kind == 1 else b"", b"", content[start : start + 9 * size])[kind]
            content = content[:start] + new + content[start + (9 * size if kind == 2 else size % 3) :]
    path.write_bytes(content)
    sweep = None
    with suppress(InputError):
        sweep = read_sweep(path, **flags)
    if sweep is not None:
        write_sweep(sweep, path)
        assert (read_sweep(path).current == sweep.current).all()


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, lambda data: check(data, Path(folder, "sweep.csv")))
        atheris.Fuzz()
