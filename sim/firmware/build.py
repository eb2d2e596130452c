"""From C and C++ sources to a shared library, with the user's own compiler."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ...emulator.errors import InputError

HERE = Path(__file__).parent
HEADER = HERE / "pvemu.h"
CPP_ENDINGS, LIBRARY_ENDINGS = (".cpp", ".cc", ".cxx"), (".so", ".dll", ".dylib")
LIBRARY_ENDING = ".dll" if os.name == "nt" else ".so"

_COMPILERS = {"CC": ("cc", "gcc", "clang"), "CXX": ("c++", "g++", "clang++")}
# Hidden symbols keep a firmware's own `index` or `y1` from meeting libc's, and its static state from being shared.
_FLAGS = ("-O2", "-fvisibility=hidden", f"-I{HERE}", *["-fPIC"] * (os.name != "nt"))
_LINK_FLAGS = ("-shared", "-lm", *["-Wl,--no-undefined"] * (sys.platform == "linux"))
_LONGEST_BUILD_S = 600
_MOST_LINES_SHOWN = 30


def words_in(text: str) -> list[str]:
    """As a shell splits them, but a Windows path keeps its backslashes."""
    try:
        return [word.strip('"') for word in shlex.split(text, posix=os.name != "nt")]
    except ValueError as error:
        raise InputError(f"Cannot read {text!r}: {error}.") from None


def find_compiler(variable: str = "CC") -> list[str] | None:
    found = next(filter(None, map(shutil.which, _COMPILERS[variable])), None)
    return words_in(os.environ.get(variable, "")) or ([found] if found else None)


def build(sources: Sequence[Path], flags: Sequence[str], library: Path, export_all: bool = False) -> None:
    """Each source is compiled as its own language. Objects go beside the library."""
    in_cpp = [source.suffix.lower() in CPP_ENDINGS for source in sources]
    objects = [library.with_name(f"{library.stem}-{number}.o") for number in range(len(sources))]
    ours = [flag for flag in _FLAGS if not (export_all and "visibility" in flag)]
    for source, is_cpp, built in zip(sources, in_cpp, objects, strict=True):
        own = [flag for flag in flags if not flag.startswith("-std=") or ("++" in flag) == is_cpp]
        _run(is_cpp, [*ours, *own, "-c", str(source.absolute()), "-o", str(built)], f"{source} did not compile")
    _run(any(in_cpp), [*map(str, objects), "-o", str(library), *flags, *_LINK_FLAGS], f"{sources[0]} did not link")


def _run(is_cpp: bool, arguments: Sequence[str], failure: str) -> None:
    variable = "CXX" if is_cpp else "CC"
    if (compiler := find_compiler(variable)) is None:
        language = "C++" if is_cpp else "C"
        raise InputError(f"No {language} compiler was found. Install one, set {variable}, or load a library instead.")
    try:
        result = subprocess.run(
            [*compiler, *arguments], stdin=subprocess.DEVNULL, capture_output=True, timeout=_LONGEST_BUILD_S
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{failure}: {error}") from None
    if result.returncode:
        said = (result.stderr + result.stdout).decode(errors="replace").splitlines()
        first_error = next((number for number, line in enumerate(said) if "error" in line.lower()), 0)
        is_short = len(said) <= _MOST_LINES_SHOWN
        shown = said if is_short else said[max(first_error - 5, 0) :][:_MOST_LINES_SHOWN]
        hint = "\nName further files as in FILE.c:sources=other.c." if "undefined" in "".join(said).lower() else ""
        raise InputError(f"{failure}:\n" + "\n".join(shown) + hint)
