import errno

import pytest

from pvemu.app.cli import COMMANDS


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
