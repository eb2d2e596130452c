import json
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from pvemu.app.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# For fixtures of any scope and for child processes: the user's own modules are never seen, and nothing is downloaded.
_DATA = tempfile.TemporaryDirectory(prefix="pvemu-data-")
os.environ |= {"PVEMU_DATA_DIR": _DATA.name, "PVEMU_LIBRARY_URL": "none"}
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, on the cores of the other workers
# The tests start hundreds of processes, each of which would otherwise compile pvemu anew and start a pool of threads.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def own_data_folder(monkeypatch):
    with tempfile.TemporaryDirectory(dir=_DATA.name) as folder:
        monkeypatch.setenv("PVEMU_DATA_DIR", folder)
        yield


@pytest.fixture(autouse=True)
def own_locks(monkeypatch):
    """Ports are reused, so no lock or note may outlast its test. A guard ends when this folder goes."""
    folder = tempfile.mkdtemp(prefix="pvemu-locks-")
    monkeypatch.setenv("PVEMU_LOCK_DIR", folder)
    yield
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's measurements, which is kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside test data is not at ../shared/data")
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `pvemu ARGS` in a scratch folder and checks its exit status. With --json, `.json` is what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PVEMU_TRACEBACK", "1")  # a crash must fail a test, not pass for a refusal

    def run(*args, status=0, input=None):
        result = CliRunner().invoke(main, [str(arg) for arg in args], input=input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        if "--json" in args and result.stdout:
            result.json = json.loads(result.stdout)
        return result

    return run
