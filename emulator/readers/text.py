"""A file's text, whatever its encoding and line endings."""

import codecs
import re
from collections.abc import Callable, Collection
from pathlib import Path

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARIES = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password. Save it as .xlsx or CSV",
    b"PK\x03\x04": "a zip archive or a workbook, not text. Unpack it, or save it as text",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF-": "a PDF document. Copy its numbers into a text file",
    b"\x89PNG": "a picture. Export the numbers behind it as text",
    b"\xff\xd8\xff": "a picture. Export the numbers behind it as text",
    b"\x89HDF": "an HDF5 file. Export it as CSV",
    b"MATLAB ": "a MATLAB file. Export it as CSV",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1254")
_SAMPLE_BYTES = 1 << 16

Warn = Callable[[str], object] | None


def read_bytes(path: str | Path, max_bytes: int) -> bytes:
    """The whole of a file or pipe. One over the limit is refused without reading the rest."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        size = path.stat().st_size
        too_large = size > max_bytes
        with path.open("rb") as file:
            data = b"" if too_large else file.read(size + 1)  # a read reserves all that it asks for
            if len(data) > size:  # a pipe, or a file that grows
                data += file.read(max_bytes + 1 - len(data))
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from error
    if too_large or len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:.3g} MB. Cut it to the part you need.")
    return data


def read_text(path: str | Path, max_bytes: int, words: Collection[str] = (), warn: Warn = None) -> str:
    """The text of a file, with every line ending as "\\n" and no byte-order mark.

    `words` are lower-case words that the file may hold. They tell one legacy code page from another. Where they do not,
    and it has to be guessed, `warn` is told: a caller that keeps names from the file should pass that on.
    """
    return decode(read_bytes(path, max_bytes), str(path), words, warn)


def decode(data: bytes, name: str, words: Collection[str] = (), warn: Warn = None) -> str:
    """As `read_text`, for bytes already read. `name` is for messages."""
    for magic, kind in _BINARIES.items():
        if data.startswith(magic) and (magic != b"MATLAB " or b"MAT-file" in data[:32]):
            raise InputError(f"{name} is {kind}.")
    if encoding := _wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode(_code_page(data, words, warn), errors="replace")
    # Loggers leave runs of NUL after a power cut, DOS ends a file with Ctrl-Z, and joined files repeat their marks.
    sample = re.sub("\0{8,}", "", text[:_SAMPLE_BYTES]).rstrip("\0\x1a")
    if len(re.findall("[\0-\x08\x0e-\x1a]", sample)) > 0.02 * len(sample):
        raise InputError(f"{name} is not a text file. Export it as CSV or text from the program that made it.")
    for stray in "\0\x1a\ufeff":
        text = text.replace(stray, "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for ending in "\x85\u2028\u2029":
        text = text.replace(ending, "\n")
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of digits and Latin letters give it away.
    head = data[:4096]
    zeros = tuple(head[start::4].count(0) > len(head) / 8 for start in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _code_page(data: bytes, words: Collection[str], warn: Warn) -> str:
    sample = b"\n".join(line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii())
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    telling = [word for word in words if not word.isascii()]
    hits = {page: sum(word in sample.decode(page, "replace").lower() for word in telling) for page in _CODE_PAGES}
    if any(hits.values()):
        return max(hits, key=hits.__getitem__)
    # A degree sign here and an accent there are too little for statistics, and nearly always Western.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    page = best.encoding if best else "cp1252"
    if warn:
        warn(f"The file's encoding had to be guessed ({page}). If a name looks wrong, save the file as UTF-8.")
    return page
