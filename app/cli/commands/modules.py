"""`pvemu modules`: search the CEC library."""

import click

from ....emulator.errors import InputError
from ....emulator.readers.datasheets.library import library_datasheet, search_library, similar_names
from .. import console

_HEADER = ("Name", "Technology", "Cells", "Pmp W", "Voc V", "Isc A", "Vmp V", "Imp A")


@click.command("modules")
@click.argument("text", nargs=-1, required=True)
@click.option("--limit", type=click.IntRange(0), default=40, show_default=True, help="Most to list; 0 for all.")
@console.json_option
def command(text: tuple[str, ...], limit: int, as_json: bool) -> None:
    """Search the CEC module library for names that hold every word of TEXT.

    Case, spaces and punctuation do not matter. Any name shown works as MODULE in the other commands.

    \b
    Examples:
      pvemu modules kc200gt
      pvemu modules canadian cs6k 275
    """
    wanted = " ".join(text)
    found = search_library(wanted)
    names = found or similar_names(wanted)
    if not names:
        raise InputError(f"No name in the CEC library is like {wanted!r}. Try fewer words, or give a datasheet.")
    sheets = [library_datasheet(name) for name in names[: limit or None]]
    if as_json:
        modules = [{**sheet.to_dict(), "pmp": sheet.pmp} for sheet in sheets]
        console.print_json({"matches": len(found), "modules": modules})
    else:
        rows = [
            (
                s.name,
                str(s.technology),
                str(s.cells),
                f"{s.pmp:.1f}",
                *(f"{x:.2f}" for x in (s.voc, s.isc, s.vmp, s.imp)),
            )
            for s in sheets
        ]
        console.print_table(_HEADER, rows, left=2)
    if not found:
        console.tell([f"No name holds {wanted!r}; these are the nearest."])
    elif len(sheets) < len(found):
        console.tell([f"These are {len(sheets)} of {len(found)} matches. Add a word, or give --limit 0 for all."])
