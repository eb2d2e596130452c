"""pvemu's own sweep file: `# key,value` lines, then the table."""

from pathlib import Path

from ..readers.sweeps.native import FORMAT_KEY, FORMAT_VERSION
from ..sweep import Sweep
from .atomic import write_text
from .csv_out import format_csv


def write_sweep(sweep: Sweep, path: str | Path) -> None:
    """Write a CSV that `read_sweep` reads back whole."""
    facts = [
        ("name", sweep.name or None),
        ("irradiance_W_m2", sweep.irradiance),
        ("cell_temperature_C", sweep.temperature),
        ("cells", sweep.cells),
        ("time", sweep.time.isoformat() if sweep.time else None),
        ("instrument", sweep.instrument),
        *(("note", note) for note in sweep.notes),
        *(("warning", warning) for warning in sweep.warnings),
    ]
    # One line each, so that other programs can skip them as comments.
    lines = [(f"# {key}", " ".join(str(value).splitlines())) for key, value in facts if value is not None]
    columns = {"voltage_V": sweep.voltage.tolist(), "current_A": sweep.current.tolist()}
    if sweep.clipped is not None:
        columns["clipped"] = sweep.clipped.astype(int).tolist()
    preamble = format_csv((f"# {FORMAT_KEY}", str(FORMAT_VERSION)), lines)
    write_text(path, preamble + format_csv(list(columns), zip(*columns.values(), strict=True)))
