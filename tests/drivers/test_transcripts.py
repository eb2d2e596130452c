from pathlib import Path

import pytest
from replay import is_transcript, replay

from pvemu.sim import SOURCE_NAMES, TRACER_NAMES
from pvemu.sim.registry import METER_NAMES

TESTS = Path(__file__).resolve().parents[1]
SUPPLY_FILE = TESTS.parent / "examples" / "supply-dp832.toml"


@pytest.mark.parametrize("path", sorted(filter(is_transcript, TESTS.rglob("*.txt"))), ids=lambda path: path.stem)
def test_a_real_units_transcript(path):
    assert replay(path.read_text(encoding="utf-8-sig")) > 0


@pytest.fixture
def transcript(cli):
    def make(*arguments):
        cli("instruments", "check", *arguments, "-o", "t.txt")
        return Path("t.txt").read_text(encoding="utf-8")

    return make


@pytest.mark.parametrize("name", [*SOURCE_NAMES, "keysight-pv8900:N8957APV", "korad:KD3005P", "rigol-dp800:DP711"])
def test_a_live_check_replays(transcript, name):
    assert replay(transcript(f"sim:{name}", "--live", 10)) > 50


@pytest.mark.parametrize(
    "arguments",
    [*([f"sim:{name}"] for name in TRACER_NAMES + METER_NAMES), ["sim:rigol-dp800", "--driver", SUPPLY_FILE]],
)
def test_a_check_with_the_output_off_replays(transcript, arguments):
    assert replay(transcript(*arguments)) >= 3


@pytest.mark.parametrize(
    ("recorded", "changed", "words"),
    [
        ("> OUTP:PROT:WDOG:DEL 3", "> OUTP:PROT:WDOG:DEL 4", "the driver sends"),
        ("E+00;+0\\n", "E+00;+64\\n", "read"),  # the unit had tripped, and the driver of that day saw nothing
    ],
)
def test_a_driver_that_differs_from_the_transcript_fails(transcript, recorded, changed, words):
    text = transcript("sim", "--live", 10)
    assert recorded in text
    with pytest.raises((AssertionError, pytest.fail.Exception), match=rf"line \d+: {words}"):
        replay(text.replace(recorded, changed))
