import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from pvemu.app.cli import main

RELEASES = [Path(__file__).with_name(version) for version in ("0.1.0",)]


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of one release."""
    return request.param


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    """Puts a copy of the release's files in the working folder, and gives the values that it had for them."""
    shutil.copytree(release / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return json.loads((release / "values.json").read_text(encoding="utf-8"))


@pytest.fixture
def scored(cli):
    """Runs a command line with --json, and gives what it printed. The exit status must be that of its verdict."""

    def run(line):
        result = CliRunner().invoke(main, [*line.split(), "--json"], catch_exceptions=False)
        assert result.stdout, result.output
        printed = json.loads(result.stdout)
        assert result.exit_code == {"fail": 1, "inconclusive": 4}.get(printed.get("verdict"), 0), result.output
        return printed

    return run
