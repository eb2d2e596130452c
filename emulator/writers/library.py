"""Extend the module library, from the user's files or from SAM's list. A failure leaves it as it was."""

import json
import os
import re
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..datasheets.datasheet import Datasheet
from ..datasheets.entry import Entry
from ..errors import InputError
from ..readers.datasheets import kept
from ..readers.datasheets.files import read_datasheet
from ..readers.datasheets.table import read_entries
from .atomic import write_text

SAM_LIST = "https://raw.githubusercontent.com/NREL/SAM/develop/deploy/libraries/CEC%20Modules.csv"
MAX_DOWNLOAD = 30_000_000  # bytes; the list of 2019 has 5 MB
_SILENCE_S, _WHOLE_DOWNLOAD_S = 30.0, 600.0
_DATASHEET_ENDINGS = (".pan", ".toml", ".json")
_NAMELESS = re.compile(r"[\d.e+-]+ W module")
_SHOWN = 5  # of the rows that were left out


class Stored(NamedTuple):
    path: Path
    names: list[str]
    left_out: int  # rows that hold no usable datasheet
    warnings: list[str]


def add_to_library(paths: Sequence[str | Path]) -> Stored:
    """Keep the modules of tables, datasheet files and folders of PAN files. Each replaces an earlier namesake."""
    from filelock import FileLock

    modules: kept.Kept = {}
    warnings: list[str] = []
    left_out = 0
    for path in (file for given in paths for file in _files(Path(given).expanduser())):
        if path.suffix.lower() in _DATASHEET_ENDINGS:
            sheet = read_datasheet(path)
            entries = [Entry(path.name, sheet.name, sheet)]
            warnings += (f"{path.name}: {warning}" for warning in sheet.warnings)
        else:
            entries, about_table = read_entries(path)
            warnings += about_table
        left_out += _collect(entries, path.name, modules, warnings)
    store = kept.library_folder() / kept.ADDED
    try:
        store.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(store.with_suffix(".lock"), timeout=60):
            _write(store, kept.read_kept(store) | modules)
    except OSError as error:
        raise InputError(f"Cannot write {store}: {error.strerror or error}. PVEMU_DATA_DIR moves it.") from None
    return Stored(store, list(modules), left_out, warnings)


def update_library() -> Stored:
    """Download SAM's current list, from PVEMU_LIBRARY_URL if that is set, in place of the last download."""
    url = os.environ.get("PVEMU_LIBRARY_URL") or SAM_LIST
    modules: kept.Kept = {}
    warnings: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "list.csv"
        copy.write_bytes(_download(url))
        try:
            entries, _unused_columns = read_entries(copy)
            left_out = _collect(entries, "SAM's list", modules, warnings)
            if 2 * left_out > len(entries):
                raise InputError(warnings[-1])
        except InputError as error:
            cause = str(error).replace(str(copy), "It")
            raise InputError(f"{url} gave no list of modules, so the library is unchanged. {cause}") from None
    store = kept.library_folder() / kept.DOWNLOADED
    _write(store, modules)
    return Stored(store, list(modules), left_out, warnings)


def _files(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        return [path]
    if found := sorted(file for file in path.rglob("*.[pP][aA][nN]") if not file.name.startswith(".")):
        return found
    raise InputError(f"The folder {path} holds no .PAN file. Name a table or a datasheet file itself.")


def _collect(entries: Sequence[Entry], source: str, modules: kept.Kept, warnings: list[str]) -> int:
    """Put the good entries among `modules`, and count the others."""
    faults, repeated = [], []
    for place, _, sheet in entries:
        if not isinstance(sheet, Datasheet):
            faults.append(f"\n  {place}: {sheet}")
            continue
        name = f"{Path(source).stem} {sheet.name}" if _NAMELESS.fullmatch(sheet.name) else sheet.name
        values = sheet.to_dict() | {"name": name}
        if name in modules and modules[name]["datasheet"] != values:
            repeated.append(name)
        modules[name] = {"datasheet": values, "notes": sheet.notes, "warnings": sheet.warnings, "source": source}
    if repeated:
        warnings.append(
            f"{source} repeats {len(repeated)} name(s), such as {repeated[0]!r}; the last of each was kept."
        )
    if len(faults) == len(entries):
        raise InputError(f"No row of {source} is a usable datasheet:{''.join(faults[:_SHOWN])}")
    if faults:
        warnings.append(f"{len(faults)} of {len(entries)} rows of {source} were left out:{''.join(faults[:_SHOWN])}")
    return len(faults)


def _write(store: Path, modules: kept.Kept) -> None:
    write_text(store, json.dumps({"format": kept.FORMAT, "format_version": kept.FORMAT_VERSION, "modules": modules}))
    kept.forget_kept()


def _download(url: str) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    too_large = f"it is larger than {MAX_DOWNLOAD / 1e6:g} MB"
    deadline = time.monotonic() + _WHOLE_DOWNLOAD_S
    body = bytearray()
    try:
        if not url.lower().startswith(("https://", "http://")):
            raise ValueError("the address must start with https:// or http://")
        with urlopen(url, timeout=_SILENCE_S) as reply:
            announced = int(reply.headers.get("Content-Length", 0))
            if announced > MAX_DOWNLOAD:
                raise ValueError(too_large)
            while chunk := reply.read1(1 << 16):
                body += chunk
                if len(body) > MAX_DOWNLOAD:
                    raise ValueError(too_large)
                if time.monotonic() > deadline:
                    raise TimeoutError("it takes too long")
        if len(body) < announced:
            raise ValueError(f"it broke off after {len(body)} of {announced} bytes")
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(
            f"Cannot download {url}: {error}. The library is unchanged. "
            "Try again, or fetch the list yourself and give it to `pvemu modules --add`."
        ) from None
    return bytes(body)
