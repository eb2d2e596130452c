"""Which output goes on, and within which limits, as a served two-channel supply sees it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from pvemu.app import Bench, mppt_test
from pvemu.app.bench.run import Run
from pvemu.app.bench.setup.bench_file import read_bench_file
from pvemu.app.bench.setup.markers import allowed_keywords
from pvemu.emulator import InputError, WallClock
from pvemu.sim import create_instrument, serve_tcp

pytestmark = pytest.mark.usefixtures("without_reports")
MODULE = "en50530:c-si:20:15"
TWO_ROWS = {"levels": "50,100", "settle": 0, "measure": 0.1}


@pytest.fixture
def supply(tmp_path, monkeypatch):
    """`supply.switched_on` lists the channel of each "on" that arrives; `supply.file(text)` writes a bench file."""
    monkeypatch.chdir(tmp_path)
    twin = create_instrument("rigol-dp800", WallClock(), load="resistor:12")
    twin.switched_on, respond = [], twin.respond

    def listen(message):
        twin.switched_on += [number for number in (1, 2) if f"CH{number},ON" in message and ":OUTP CH" in message]
        return respond(message)

    def file(text, name="bench.toml"):
        Path(name).write_text(f"source = {server.resource!r}\nmodule = {MODULE!r}\n{text}\n")
        return name

    twin.respond, twin.file = listen, file
    with serve_tcp(twin) as server:
        twin.resource = server.resource
        yield twin


def test_an_option_of_a_bench_leaves_the_files_channel(supply):
    with Bench(bench_file=supply.file("[options]\nchannel = 2"), options={"Timeout": 3}) as bench:
        bench.wait(0.1)
    assert supply.switched_on == [2]


def test_a_flag_beats_the_files_channel_however_each_is_given(supply, cli):
    cli("run", "--bench", supply.file("channel = 1"), "--set", "channel=2", "--duration", 0.1, "--yes")
    assert supply.switched_on == [2]


@pytest.mark.parametrize(
    ("in_file", "flags", "keywords", "options"),
    [
        ("channel = 2", ["--set", "timeout=3"], {"options": {"timeout": 3}}, {"channel": "2", "timeout": "3"}),
        ("[options]\nChannel = 2", [], {"options": {"channel": None}}, {"channel": "2"}),
        ("[options]\nchannel = 1", ["--channel", 2], {"channel": 2}, {"channel": "2"}),
        ("channel = 1", ["--set", "CHANNEL=2"], {"options": {"CHANNEL": 2}}, {"channel": "2"}),
        (
            "[options]\nrated-power = 9",
            ["--set", "rated_power=8"],
            {"options": {"Rated-Power": 8}},
            {"rated_power": "8"},
        ),
    ],
)
def test_all_doors_merge_alike(supply, cli, monkeypatch, in_file, flags, keywords, options):
    seen = []

    def stop(run):
        seen.append((run.settings.options, run.settings.max_voltage))
        raise InputError("Far enough.")

    monkeypatch.setattr(Run, "__enter__", stop)
    file = supply.file(f"Max-Voltage = 25\n{in_file}")
    cli("run", "--bench", file, *flags, status=2)
    cli("mppt-test", "static", "--bench", file, *flags, status=2)
    with pytest.raises(InputError, match="Far enough"), Bench(bench_file=file, **keywords):
        pass
    with pytest.raises(InputError, match="Far enough"):
        mppt_test("static", bench_file=file, **keywords)
    assert seen == [(options, 25)] * 4


@pytest.mark.parametrize(
    ("text", "words"),
    [("[options]\nchannel = 1\nChannel = 2", "channel twice"), ("[options]\nMax-Voltage = 9", "Move it above")],
)
def test_a_spelling_hides_nothing(supply, text, words):
    with pytest.raises(InputError, match=words):
        Bench(bench_file=supply.file(text))


def test_a_misspelt_input_switches_no_other_channel_on(supply):
    file = supply.file("[[inputs]]\nname = 'east'\nchannel = 2\nmax_voltage = 25")
    with pytest.raises(InputError, match="has no input eats"):
        Bench(bench_file=file, inputs=[{"name": "eats", "irradiance": 500}])
    assert list(Bench(bench_file=file, inputs=[{"name": "west", "channel": 1}]).inputs) == ["east", "west"]


def run_pytest(markers, *options):
    tests = (
        f"@pytest.mark.pv_bench({text})\ndef test_{n}(pv_bench): pv_bench.wait(0.5)\n" for n, text in enumerate(markers)
    )
    Path("test_it.py").write_text("import pytest\n" + "".join(tests))
    command = [sys.executable, "-m", "pytest", "-q", *options]
    return subprocess.run(command, capture_output=True, text=True, timeout=200).stdout


def test_plain_pytest_powers_nothing_real(supply):
    Path("simulated.toml").write_text("source = 'sim'\nduration = 5")
    markers = [f"bench_file={supply.file('')!r}", f"source={supply.resource!r}", "bench_file='simulated.toml'"]
    output = run_pytest(markers)
    assert "1 passed, 2 errors" in output and "cannot name a real source" in output
    assert supply.switched_on == []


def test_markers_neither_loosen_the_limits_nor_move_the_output(supply):
    loose = supply.file("max_voltage = 99", "loose.toml")
    markers = [f"bench_file={loose!r}", "bench_file=None", "max_voltage=99", "max_voltage=None", "channel=1"]
    output = run_pytest(markers, "--pvemu-bench", supply.file("max_voltage = 10\nchannel = 2"))
    assert "4 failed, 1 error" in output and "cannot change the channel" in output
    assert supply.switched_on == []


def test_workers_take_turns_at_a_real_source(supply):
    pytest.importorskip("xdist")
    assert "2 passed" in run_pytest(
        ["options={'timeout': 9}"] * 2, "-n", "2", "--pvemu-bench", supply.file("channel = 2")
    )
    assert supply.switched_on == [2, 2]


@pytest.mark.parametrize(
    "marker",
    [
        {"options": {"Channel": 2}},
        {"options": {"watchdog": 0}},
        {"options": {"rated-voltage": 99}},
        {"driver": "korad"},
    ],
)
def test_a_marker_cannot_rewire_a_real_source(supply, marker):
    with pytest.raises(InputError, match="cannot change"):
        allowed_keywords([marker], read_bench_file(supply.file("")))


def test_a_marker_keeps_the_limits_of_its_own_file(supply):
    Path("own.toml").write_text("source = 'sim:keysight-e4360'\nmax_voltage = 20\nmax_current = 9")
    marker = {"bench_file": "own.toml", "max_voltage": 30}
    keywords = allowed_keywords([marker], read_bench_file(supply.file("max_current = 2")))
    assert keywords == {"max_voltage": 20, "max_current": 2, "options": {}}


def test_a_resumed_test_keeps_its_output_and_limits(supply, cli):
    first = {"channel": 2, "driver": "rigol-dp800", "max_voltage": 25, "max_current": 2}
    mppt_test("static", MODULE, supply.resource, out="r", **TWO_ROWS, **first)
    record = json.loads(Path("r/run.json").read_text())
    del record["test"]["rows"][1:]  # as if it had been broken off
    Path("r/run.json").write_text(json.dumps(record))

    resume = ["mppt-test", "static", MODULE, "--source", supply.resource, "--out", "r", "--resume", "--yes"]
    resume += [f"--{name}={value}" for name, value in TWO_ROWS.items()]
    for other in ("--channel=1", "--max-voltage=26", "--driver=siglent-spd", "--set=rated_voltage=60"):
        assert "This test began with" in cli(*resume, other, status=2).stderr
    assert supply.switched_on == [2]

    cli(*resume, "--set", "timeout=9", "--max-current", 1.9)
    settings = json.loads(Path("r/run.json").read_text())["settings"]
    assert supply.switched_on == [2, 2]
    assert [settings[key] for key in ("driver", "max_voltage", "max_current")] == ["rigol-dp800", 25, 1.9]
