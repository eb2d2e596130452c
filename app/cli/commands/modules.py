"""`pvemu modules`: search the module library, and extend it."""

import os

import click

from ....emulator.errors import InputError
from ....emulator.json_object import JsonObject
from ....emulator.readers.datasheets.library import library_datasheet, search_library, similar_names, why_missing
from ....emulator.writers.library import Stored, add_to_library, update_library
from .. import console

_HEADER = ("Name", "Technology", "Cells", "Pmp W", "Voc V", "Isc A", "Vmp V", "Imp A")


@click.command("modules")
@click.argument("text", nargs=-1)
@click.option("--limit", type=click.IntRange(0), default=40, show_default=True, help="Most to list; 0 for all.")
@click.option("--add", multiple=True, metavar="FILE", help="Keep a table of modules, a .PAN file or a folder of them.")
@click.option("--update", is_flag=True, help="Download SAM's current copy of the CEC list from GitHub.")
@console.json_option
def command(text: tuple[str, ...], limit: int, add: tuple[str, ...], update: bool, as_json: bool) -> None:
    """Search the CEC module library for names that hold every word of TEXT.

    Case, spaces and punctuation do not matter. Any name shown works as MODULE in the other commands. The
    bundled list ends in March 2019; --update and --add extend it, in your data folder.

    \b
    Examples:
      pvemu modules kc200gt
      pvemu modules canadian cs6k 275
      pvemu modules --add my-modules.xlsx
    """
    if not (text or add or update):
        raise InputError("Give TEXT to search for, or --add FILE, or --update. See `pvemu modules --help`.")
    if add:  # the shell turns `--add *.PAN` into one value and many words
        files = [word for word in text if os.path.isfile(word) or (os.sep in word and os.path.isdir(word))]
        add, text = (*add, *files), tuple(word for word in text if word not in files)
    changes = {}
    if update:
        with console.progress("Downloading"):
            stored = update_library()
        changes["downloaded"] = _told(stored)
    if add:
        with console.progress("Reading"):
            stored = add_to_library(add)
        changes["added"] = _told(stored)
    if text:
        _search(" ".join(text), limit, as_json, changes)
    elif as_json:
        console.print_json(changes)


def _told(stored: Stored) -> JsonObject:
    console.tell(warnings=stored.warnings)
    what = stored.names[0] if len(stored.names) == 1 else f"{len(stored.names):,} modules"
    click.echo(f"Kept {what} in {stored.path}", err=True)
    return {"modules": len(stored.names), "left_out": stored.left_out, "path": str(stored.path)}


def _search(wanted: str, limit: int, as_json: bool, changes: JsonObject) -> None:
    found = search_library(wanted)
    names = found or similar_names(wanted)
    if not names:
        raise InputError(f"No name in the library is like {wanted!r}. Try fewer words. {why_missing()}")
    sheets = [library_datasheet(name) for name in names[: limit or None]]
    if as_json:
        modules = [{**sheet.to_dict(), "pmp": sheet.pmp} for sheet in sheets]
        console.print_json({"matches": len(found), "modules": modules, **changes})
    else:
        rows = [
            (
                s.name,
                s.technology or "",
                str(s.cells or ""),
                f"{s.pmp:.1f}",
                *(f"{x:.2f}" for x in (s.voc, s.isc, s.vmp, s.imp)),
            )
            for s in sheets
        ]
        console.print_table(_HEADER, rows, left=2)
    if not found:
        console.tell([f"No name holds {wanted!r}; these are the nearest.", why_missing()])
    elif len(sheets) < len(found):
        console.tell([f"These are {len(sheets)} of {len(found)} matches. Add a word, or give --limit 0 for all."])
