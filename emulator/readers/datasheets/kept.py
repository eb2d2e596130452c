"""The modules that a user has added or downloaded, which are kept in the user's data folder."""

import json
import os
from functools import lru_cache
from pathlib import Path

from ...errors import InputError
from ...json_object import JsonObject

FORMAT, FORMAT_VERSION = "pvemu-modules", 1
ADDED, DOWNLOADED = "added.json", "downloaded.json"
_FOLDER_VARIABLES = ("PVEMU_DATA_DIR", "XDG_DATA_HOME", "HOME")

Kept = dict[str, JsonObject]  # by name: `datasheet`, its reader's `notes` and `warnings`, and its `source`


def library_folder() -> Path:
    if chosen := os.environ.get("PVEMU_DATA_DIR"):
        return Path(chosen).expanduser() / "modules"
    from platformdirs import user_data_path

    return user_data_path("pvemu", appauthor=False) / "modules"


def kept_modules() -> Kept:
    """An added module hides a downloaded one of its name. The files are read once, until `forget_kept`."""
    return _kept_under(*map(os.environ.get, _FOLDER_VARIABLES))


def forget_kept() -> None:
    _kept_under.cache_clear()


@lru_cache(maxsize=1)
def _kept_under(*_environment: str | None) -> Kept:
    folder = library_folder()
    added = read_kept(folder / ADDED)
    return added | {name: module for name, module in read_kept(folder / DOWNLOADED).items() if name not in added}


def read_kept(path: Path) -> Kept:
    if not os.path.isfile(path):
        return {}
    try:
        stored = json.loads(path.read_bytes())
        version, modules = stored["format_version"], stored.get("modules")
        if version > FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}, and this pvemu reads {FORMAT_VERSION}. Upgrade it.")
        if stored["format"] == FORMAT and all(isinstance(module["datasheet"], dict) for module in modules.values()):
            return dict(modules)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged. Remove it, and repeat `pvemu modules --add` or `--update`.")
