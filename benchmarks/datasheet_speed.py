"""The default datasheet fit beside SAM's: one module at a time, and the whole CEC library as a batch."""

import random
import subprocess
import tempfile
from pathlib import Path

from datasheet_peer import HAS_SAM, NO_SAM, fit_sam
from measure import best_time, pvemu, report

from pvemu.emulator import Datasheet, library_datasheet
from pvemu.emulator.fits.datasheet import fit_quietly
from pvemu.emulator.readers.datasheets.library import library_names

SAMPLE = 100


def whole_batch() -> None:
    """The command as users run it: starting Python, reading the library and writing the results all count."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(pvemu("fit", "--batch", "cec", "-o", Path(folder, "fits.csv")), check=True, capture_output=True)


def main() -> None:
    if not HAS_SAM:
        print(NO_SAM)
        return
    names = library_names()
    sheets = [library_datasheet(name) for name in random.Random(0).sample(names, SAMPLE)]
    values = [sheet.to_dict() for sheet in sheets]
    sam = best_time(lambda: [fit_sam(sheet) for sheet in sheets], 2) / SAMPLE
    one = best_time(lambda: [fit_quietly(Datasheet(**keys)).curve() for keys in values]) / SAMPLE
    report("One datasheet fit, against SAM", sam / one, 20, detail=f"{1e3 * one:.2f} ms against {1e3 * sam:.1f} ms")
    batch, scaled = best_time(whole_batch, 3), sam * len(names)
    detail = f"{batch:.2f} s against {scaled:.0f} s"
    report("The CEC library in a batch, against SAM", scaled / batch, 200, detail=detail)


if __name__ == "__main__":
    main()
