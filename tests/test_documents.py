"""What the README, the manual and the examples show is run as it stands."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

import pytest

import pvemu.app.cli.commands.report  # noqa: F401  (so that `pvemu report` keeps the real write_report)
from pvemu.emulator import WallClock
from pvemu.sim import create_instrument, serve_tcp

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE_ADDRESS = "TCPIP::192.0.2.10::5025::SOCKET"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples" / "module.toml", tmp_path)
    shutil.copy(files("pvlib") / "data" / "723170TYA.CSV", tmp_path / "weather.csv")


@pytest.fixture(autouse=True)
def without_reports(monkeypatch):
    """A report takes longer than most simulated runs, and has tests of its own."""
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)


@pytest.mark.parametrize("page", ["README.md", "docs/running.md", "docs/mppt-tests.md"])
def test_the_commands_run(cli, page):
    commands = [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines()]
    assert len(commands) > 3
    for program, *arguments in commands:
        assert program == "pvemu"
        with ExitStack() as stack:
            if EXAMPLE_ADDRESS in arguments:
                server = stack.enter_context(serve_tcp(create_instrument("keysight-pv8900", WallClock())))
                arguments[arguments.index(EXAMPLE_ADDRESS)] = server.resource
                arguments += ["--yes", "--duration", "0.3"]
            assert not any("192." in argument for argument in arguments)
            cli(*arguments, *briefly(arguments))


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_walk_through_gives_the_verdicts_that_it_shows(cli):
    page = (ROOT / "docs" / "walk-through.md").read_text(encoding="utf-8")
    file_names = {"c": "mppt.c", "toml": "bench.toml"}
    verdicts = re.findall(r"^(PASS|FAIL|INCONCLUSIVE)\.", page, re.M)
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", page, re.M | re.S):
        if language in file_names:
            Path(file_names[language]).write_text(text)
        elif language == "sh" and "sim serve" in text:
            arguments = shlex.split(text.replace("5025", "0"))[1:]
            assert "127.0.0.1" in first_line_of(arguments)
            device = arguments[arguments.index("--load") :]
        elif language == "sh":
            arguments = shlex.split(text)[1:]
            if "--bench" in arguments:  # the same twin in this process spares us the real time
                arguments += ["--source", "sim:keysight-pv8900", *device]
                arguments += briefly(arguments)
            arguments += ["--tables", "high"] * ("dynamic" in arguments)  # half of the ramps give the same verdict
            verdict = verdicts.pop(0) if arguments[0] == "mppt-test" else ""
            arguments += ["--settle", "1", "--measure", "4"] * (verdict == "INCONCLUSIVE")  # a doubt shows at once
            assert verdict in cli(*arguments, status={"FAIL": 1, "INCONCLUSIVE": 4}.get(verdict, 0)).stdout
    assert not verdicts


def briefly(arguments):
    """Flags that cut short a run that waits for a person, or replays the weather."""
    if "--web" in arguments:
        return ["--speed", "max", "--duration", "1"]
    return ["--duration", "60"] * ("--profile" in arguments)


def first_line_of(arguments):
    with subprocess.Popen([sys.executable, "-m", "pvemu.app", *arguments], stdout=subprocess.PIPE, text=True) as server:
        try:
            return server.stdout.readline()
        finally:
            server.terminate()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/bench.md"])
def test_the_code_runs(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert 0.8 < float(capsys.readouterr().out.split()[-1]) < 1  # each page ends on an efficiency


def test_the_bench_script_shows_what_a_cloud_edge_and_a_shadow_cost(capsys):
    runpy.run_path(str(ROOT / "examples" / "python_bench.py"))
    steady, cloud_edge, shade = (float(figure) for figure in re.findall(r"([\d.]+)%", capsys.readouterr().out))
    assert 100 > steady > cloud_edge > shade


def test_the_east_string_has_the_morning(cli):
    Path("east-west.toml").write_text(blocks("docs/bench.md", "toml")[0])
    east, west = cli("run", "--bench", "east-west.toml", "--window", "07:00-07:01", "--json").json["inputs"]
    assert east["energy_available_Wh"] / 10 > west["energy_available_Wh"] / 8 > 0


def test_the_example_bench_file_runs(cli):
    assert cli("run", "--bench", ROOT / "examples" / "bench.toml", "--duration", 10, "--json").json["updates"] == 100


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_example_tests_pass():
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", ROOT / "examples"]
    assert "6 passed" in subprocess.run(command, capture_output=True, text=True, timeout=200).stdout


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
