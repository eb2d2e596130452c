"""Windows' system calls, against fakes. The numbers are those of its headers."""

import queue
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from pvemu.emulator import InputError, windows
from pvemu.emulator.writers.atomic import write_text


@pytest.fixture
def system(monkeypatch):
    fake = SimpleNamespace()
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    monkeypatch.setattr(windows, "_library", lambda name: fake)
    return fake


def test_one_thread_asks_to_stay_awake_and_withdraws_it(system):
    calls = queue.SimpleQueue()
    system.SetThreadExecutionState = lambda flags: calls.put((flags.value, threading.get_ident()))
    with windows.keep_awake():
        flags, thread = calls.get(timeout=30)
        assert flags == 0x80000001 and calls.empty()
    assert calls.get(timeout=30) == (0x80000000, thread)


def test_closing_the_console_shuts_down_and_ctrl_c_is_left_to_python(system):
    handlers, calls = [], []
    system.SetConsoleCtrlHandler = lambda handler, add: (handlers.append if add else handlers.remove)(handler)
    with windows.on_console_close(lambda: calls.append("off")):
        assert (handlers[0](0), calls) == (0, [])
        assert (handlers[0](2), calls) == (0, ["off"])
    assert not handlers


def test_a_message_is_shown_without_waiting(system):
    calls = []
    system.WTSSendMessageW = lambda *arguments: calls.append(arguments)
    windows.show_message("Off µ")
    assert calls[0][:6] == (None, -1, "pvemu", 10, "Off µ", 10) and calls[0][9] is False


@pytest.mark.parametrize(("refusals", "text"), [(3, "new"), (99, "old")])
def test_a_blocked_rename_is_tried_again_and_loses_nothing(system, monkeypatch, tmp_path, refusals, text):
    path, blocks, replace = tmp_path / "run.json", iter(range(refusals)), Path.replace
    path.write_text("old")

    def scanned(draft, target):
        if next(blocks, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(draft, target)

    monkeypatch.setattr(Path, "replace", scanned)
    if text == "new":
        write_text(path, "new")
    else:
        with pytest.raises(InputError, match="Access is denied"):
            write_text(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == [text]
