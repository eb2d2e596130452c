import errno

import pytest
from click.testing import CliRunner

from pvemu.app.cli import COMMANDS, main
from pvemu.emulator import WallClock
from pvemu.sim import create_instrument, serve_tcp


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_an_example(cli, name):
    assert name in cli("--help").stdout
    assert f"pvemu {name}" in cli(name, "--help").stdout.partition("Example")[2]


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyError("slip"), 3, "KeyError: 'slip'"),
        (MemoryError(), 2, "not enough memory"),
        (OSError(errno.EIO, "Input/output error", "usb/run"), 2, "usb/run cannot be used: Input/output error"),
    ],
)
def test_an_unforeseen_error_is_a_message_and_never_a_missed_pass_mark(cli, monkeypatch, error, status, words):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("pvemu.app.cli.commands.report.write_report", fail)
    monkeypatch.delenv("PVEMU_TRACEBACK")
    assert words in cli("report", "r", status=status).stderr


def test_a_simulation_keeps_its_notes_for_the_report_unless_verbose(cli, module_file, without_reports):
    test = ("mppt-test", "shading", module_file, "--source", "sim", "--settle", 1, "--measure", 2, "--json")
    quiet, verbose = cli(*test), cli(*test, "--verbose")
    assert "Note:" not in quiet.stderr and "Warning:" not in quiet.stderr
    assert quiet.json["notes"] and all(note in verbose.stderr for note in quiet.json["notes"])


def test_a_real_sources_notes_come_before_the_question(cli, module_file):
    with serve_tcp(create_instrument("keysight-pv8900", WallClock())) as server:
        said = cli("run", module_file, "--source", server.resource, status=2).stderr
    assert said.index("no over-current protection") < said.index("no terminal on which to ask")
    assert "Assumed" not in said


@pytest.mark.parametrize(("flag", "key", "default"), [("--load", "rate", "10"), ("--plant", "battery_ohms", "0.02")])
def test_help_shows_the_settings_of_loads_and_plants(cli, flag, key, default):
    assert [key, default] in [line.split()[:2] for line in cli("run", flag, "help").stdout.splitlines()]
    assert key in cli("mppt-test", "--help").stdout.partition("Simulated device under test:")[2]


def test_sections_lose_no_flag(cli):
    for name in ("run", "mppt-test", "profile"):
        shown = cli(name, "--help").stdout
        assert all(
            f" {flag.opts[-1]}" in shown for flag in main.get_command(None, name).params if flag.opts[0][0] == "-"
        )


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("mp", "mppt-test"), ("run m.toml --max-v", "--max-voltage"), ("run --load glo", "global-scan")],
)
def test_tab_completes(cli, monkeypatch, typed, offered):
    assert "_PVEMU_COMPLETE=fish_complete" in cli("completion", "fish").stdout
    monkeypatch.setenv("COMP_WORDS", f"pvemu {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    result = CliRunner().invoke(main, prog_name="pvemu", env={"_PVEMU_COMPLETE": "bash_complete"})
    assert result.stdout.split() == [f"plain,{offered}"]
