"""The judge's end of the fork server, and of a program that it has started."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

_START_S = 120.0


@contextmanager
def launcher(python=sys.executable):
    """Gives a function that starts the program of a folder, with the pvemu that this interpreter has."""
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "OPENBLAS_NUM_THREADS": "1"}
    command = [python, "-P", "-m", "campaign.fork_server"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, env=environment, start_new_session=True) as server:

        def launch(folder):
            (folder / "notes").mkdir()
            (folder / "terminal.txt").touch()
            server.stdin.write(f"{folder}\n".encode())
            return Program(folder)

        yield launch


def children_of(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found


class Program:
    """Leaving its `with` block ends every process that it has started."""

    def __init__(self, folder):
        self._folder = folder
        self._await("started")
        self._await("pids")
        self._keeper, self._pid = map(int, (folder / "notes" / "pids").read_text().split())

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if not self.noted("all ended"):
            with suppress(ProcessLookupError):
                os.kill(self._keeper, signal.SIGTERM)
            self._await("all ended")

    @property
    def status(self):
        """None while it runs, and minus the number of a signal that killed it."""
        return int((self._folder / "notes" / "status").read_text()) if self.noted("status") else None

    @property
    def terminal(self):
        return (self._folder / "terminal.txt").read_text(errors="replace")

    def noted(self, *words):
        return any((self._folder / "notes" / word).exists() for word in words)

    def tell(self, word):
        (self._folder / "notes" / word).touch()

    def send(self, name):
        """A terminal sends Ctrl-C and its hangup to forked children too."""
        if self.status is None:
            with suppress(ProcessLookupError):
                (os.killpg if name in ("SIGINT", "SIGHUP") else os.kill)(self._pid, signal.Signals[name])

    def kill_guard(self):
        """It is the child that has left the program's session."""
        for child in children_of(self._pid) if self.status is None else ():
            with suppress(ProcessLookupError):
                if os.getsid(child) == child:
                    os.kill(child, signal.SIGKILL)

    def end_forked_children(self):
        with suppress(ProcessLookupError):
            os.killpg(self._pid, signal.SIGKILL)

    def _await(self, word):
        give_up_at = time.monotonic() + _START_S
        while not self.noted(word):
            if time.monotonic() > give_up_at:
                raise TimeoutError(f"The fork server never said {word!r} in {self._folder}.")
            time.sleep(0.02)
