"""Does the slow imports once, then forks a program for each folder that is named on standard input.

Each program has a keeper, which adopts whatever the program leaves behind, such as its guard. A program ends through
the interpreter's ordinary exit, so threads are waited for and atexit handlers run.
"""

import ctypes
import gc
import importlib
import os
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from . import programs
from .launcher import children_of

_SLOW_IMPORTS = ("pyvisa_py", "filelock", "serial")
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def serve():
    """Returns only in a new program's process."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if os.fork() == 0:
            os.chdir(line.rstrip("\n"))
            _become_keeper()
            if program := os.fork():
                _keep(program)
            return _become_program()
    sys.exit()


def _become_keeper():
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    prctl = ctypes.CDLL(None).prctl
    prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    prctl(_PR_SET_PDEATHSIG, signal.SIGTERM, 0, 0, 0)


def _keep(program):
    def clear_up(number, frame):
        while children := children_of(os.getpid()):  # each death may hand over more
            for child in children:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        _write("all ended", "")
        os._exit(0)

    signal.signal(signal.SIGTERM, clear_up)
    _write("pids", f"{os.getpid()} {program}")
    with suppress(ChildProcessError):
        while True:
            child, status = os.wait()
            if child == program:
                _write("status", os.waitstatus_to_exitcode(status))
    _write("all ended", "")
    os._exit(0)


def _write(name, value):
    draft = Path("notes", "draft")
    draft.write_text(str(value))
    draft.replace(Path("notes", name))


def _become_program():
    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    terminal = os.open("terminal.txt", os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(terminal, stream)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a campaign under nohup has inherited them ignored
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    os.environ["PVEMU_LOCK_DIR"] = os.environ["TMPDIR"] = tempfile.tempdir = os.getcwd()  # ports are reused


if __name__ == "__main__":
    for name in _SLOW_IMPORTS:
        importlib.import_module(name)
    for name in ("run", "mppt-test"):
        programs.command_line.get_command(None, name)
    gc.freeze()
    serve()
    programs.main()
