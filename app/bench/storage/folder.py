"""The run folder: run.json, samples.csv and report.html, and guard.txt if the guard had to act.

That of several inputs has run.json and report.html for the whole, and such a folder for each input.
"""

import json
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from ....drivers.guard import GUARD_LOG
from ....emulator.errors import InputError, SafetyStop
from ....emulator.readers.text import read_text
from ....emulator.writers.atomic import write_text
from ..setup.inputs import checked_name
from .record import RunRecord, Whereabouts
from .record_json import from_json, to_json
from .samples import SampleLog
from .telemetry import TELEMETRY

FORMAT = "pvemu-run"
FORMAT_VERSION = 1
SEVERAL_INPUTS_VERSION = 2
RECORD, SAMPLES, REPORT = "run.json", "samples.csv", "report.html"
_RESERVE = ".reserve"  # disk space kept back, so that run.json can say why a run stopped even when the disk is full
_MAX_RECORD_BYTES = 50_000_000
_ALWAYS_WRITTEN = ("module", "model", "started", "settings", "instrument", "highest", "outcome")
_WRITTEN_OF_SEVERAL = ("inputs", "started", "outcome")


def check_unused(path: Path) -> None:
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Give --out a folder.")
    if any((path / name).exists() for name in (RECORD, SAMPLES, REPORT, TELEMETRY)):
        raise InputError(f"{path} already holds a run, and nothing is overwritten. Give --out another folder.")


def input_folder(folder: Path, name: str) -> Path:
    return folder / f"input-{checked_name(name)}"


def choose_folder(out: Path | None, may_be_used: bool = False) -> Callable[[], Path]:
    """Refuses a used folder now. The default one is made only when the run really begins."""
    if out is None:
        return _new_default_folder
    if not may_be_used:
        check_unused(out)
    return lambda: out


def _new_default_folder() -> Path:
    """runs/DATE_TIME under the working folder, made here so that two runs in one second get two."""
    stamp = datetime.now().strftime("%Y-%m-%d_%H%M%S")
    for number in count(1):
        path = Path("runs", stamp if number == 1 else f"{stamp}_{number}")
        try:
            path.parent.mkdir(exist_ok=True)
            if not path.exists():
                path.mkdir()
                break
        except OSError as error:
            if not path.exists():
                raise InputError(f"Cannot make {path}: {error.strerror}. Give --out another folder.") from error
    return path


class RecordFolder:
    """Writes as the run goes. `record` is run.json's content, and `save` writes it anew."""

    def __init__(self, path: Path, record: RunRecord) -> None:
        self.path = path
        self.record = record
        self._unsaved: deque[str] = deque(maxlen=1)  # a slow disk skips to the latest
        self._saving = threading.Lock()
        self._save_error: InputError | None = None
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._open_logs()
            self.save()
            (path / _RESERVE).write_bytes(bytes((path / RECORD).stat().st_size + 65536))
        except OSError as error:
            raise InputError(f"Cannot write in {path}: {error.strerror}. Give --out another folder.") from error

    @property
    def whereabouts(self) -> Whereabouts:
        path, record = self.path, self.record
        return Whereabouts(run_dir=str(path), report=str(path / REPORT), notes=record.notes, warnings=record.warnings)

    def save(self) -> None:
        self._unsaved.append(self._text())
        self._write_latest()

    def save_in_background(self) -> None:
        """For the loop's thread, which a slow disk must not hold up. `check_saved` reports a failure."""
        self._unsaved.append(self._text())
        threading.Thread(target=self._write_or_note, name="pvemu run.json", daemon=True).start()

    def check_saved(self, sample: object = None) -> None:
        if self._save_error:
            raise SafetyStop(str(self._save_error))

    def close(self) -> None:
        (self.path / _RESERVE).unlink(missing_ok=True)
        with self._saving:  # after any older save that is under way
            self._unsaved.clear()
            write_text(self.path / RECORD, self._text())

    def _open_logs(self) -> None:
        """It has none."""

    def _text(self) -> str:
        version = SEVERAL_INPUTS_VERSION if self.record.several_inputs else FORMAT_VERSION
        content = {"format": FORMAT, "format_version": version, **to_json(self.record)}
        return json.dumps(content, indent=2, allow_nan=False) + "\n"

    def _write_latest(self) -> None:
        with self._saving:
            if self._unsaved:
                write_text(self.path / RECORD, self._unsaved.pop())

    def _write_or_note(self) -> None:
        try:
            self._write_latest()
        except InputError as error:
            self._save_error = error


class RunFolder(RecordFolder):
    """With the samples of one source."""

    def close(self) -> None:
        super().close()
        self.samples.close()

    def _open_logs(self) -> None:
        self.samples = SampleLog(self.path / SAMPLES)


def read_record(folder: Path) -> RunRecord:
    path = folder / RECORD
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: there is no {RECORD} in it.")
    try:
        record = json.loads(read_text(path, _MAX_RECORD_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}.") from error
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f"{path} was not written by a pvemu run.")
    has_several = isinstance(record.get("inputs"), list)
    if record.get("format_version") != (SEVERAL_INPUTS_VERSION if has_several else FORMAT_VERSION):
        raise InputError(
            f"{path} has format version {record.get('format_version')}, and this pvemu reads {FORMAT_VERSION} "
            f"({SEVERAL_INPUTS_VERSION} for several inputs). Upgrade pvemu."
        )
    for key in (key for key in (_WRITTEN_OF_SEVERAL if has_several else _ALWAYS_WRITTEN) if record.get(key) is None):
        raise InputError(f"{path} is incomplete or was edited: it has no {key}.")
    try:
        run = from_json(RunRecord, record)
    except (TypeError, ValueError) as error:
        raise InputError(f"{path} is incomplete or was edited ({error}).") from error
    with suppress(InputError):  # mostly there is none
        said = read_text(folder / GUARD_LOG, _MAX_RECORD_BYTES).splitlines()
        run.warnings += [line for line in said if line not in run.warnings]
    return run
