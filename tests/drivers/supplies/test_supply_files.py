from pathlib import Path

import pytest

from pvemu.drivers import Protection, SupplyReading, find_driver
from pvemu.emulator import InputError

EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "supply-e36312a.toml"
IDENTITY = (b"*IDN?\n", b"Keysight Technologies,E36312A,MY00000001,2.1.3-1.0.4-1.14\n")
NO_ERROR = (b"SYST:ERR?\n", b'+0,"No error"\n')
SHORTEST = """\
identity = "HMP"
[ratings]
voltage = 32
current = 10
[commands]
set_voltage = "VOLT {voltage}"
set_current = "CURR {current}"
output_on = "OUTP ON"
output_off = "OUTP OFF"
output_state = "OUTP?"
measure_voltage = "MEAS:VOLT?"
measure_current = "MEAS:CURR?"
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "supply.toml"


def test_a_whole_run_from_the_example(script):
    supply = script.attach(EXAMPLE, IDENTITY, channel=3)
    script.expect(
        *(NO_ERROR, b"INST:NSEL 3\n", NO_ERROR, b"CURR:PROT:STAT 0\n", NO_ERROR),
        *(b"VOLT 0.000,(@3)\n", b"CURR 0.001,(@3)\n", NO_ERROR),  # its least current is not zero
        *(b"VOLT:PROT 24.000\n", NO_ERROR),
        *(b"VOLT 5.000,(@3)\n", b"CURR 1.000,(@3)\n", NO_ERROR, b"OUTP 1,(@3)\n", NO_ERROR),
        (b"MEAS:VOLT? (@3)\n", b"+5.00000000E+00\n"),
        (b"MEAS:CURR? (@3)\n", b"+2.50000000E-01\n"),
        (b"STAT:QUES:INST:ISUM3:COND?\n", b"+2\n"),
        (b"VOLT:PROT:TRIP?\n", b"1\n"),
        (b"OUTP? (@3)\n", b"1\n"),
        b"OUTP 0,(@3)\n",
    )
    supply.configure(Protection(24, 1))
    supply.set_levels(5, 1)
    supply.set_output(True)
    assert supply.measure() == SupplyReading(5, 0.25, True, "cv", "a trip (VOLT:PROT:TRIP?)")
    supply.set_output(False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_shortest_file_however_it_was_saved(script, path, encoding):
    path.write_text(f'name = "Netzgerät"\n{SHORTEST}', encoding, newline="\r\n")
    supply = script.attach(path, (b"*IDN?\n", b"HAMEG,HMP4040,1,HW5/SW2\n"), b"VOLT 5.00\n", b"CURR 1.000\n")
    supply.set_levels(5, 1)
    assert find_driver(str(path)).models.startswith("Netzgerät")
    assert "no protection" in supply.spec.notes[0] and "no error query" in supply.spec.notes[1]


def test_another_instrument_is_sent_none_of_its_commands(script, path):
    path.write_text(SHORTEST)
    with pytest.raises(InputError, match="is for 'HMP'"):
        script.attach(path, IDENTITY)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("identity", "format = 2\nidentity", "format 2"),
        ("voltage = 32", 'voltage = "32 V"', "ratings.voltage must be a number"),
        ("voltage = 32", "voltage = nan", "ratings.voltage must be a number"),
        ("voltage = 32", "voltage = 32,5", "not valid TOML"),
        ("output_state", "output_stat", "did you mean output_state"),
        ('output_off = "OUTP OFF"', "", "commands.output_off is missing"),
        ("OUTP OFF", "OUTP ON", "are the same"),
        ("VOLT {voltage}", "VOLT 5", r"must hold \{voltage\}"),
        ("VOLT {voltage}", "VOLT {current}", "may hold only"),
        ("VOLT {voltage}", "VOLT {voltage.__class__}", "may hold only"),
        ("VOLT {voltage}", r"VOLT {voltage}\nOUTP ON", "one line"),
        ("MEAS:VOLT?", "MEAS:VOLT?;CURR?", "one query"),
        ("OUTP ON", "OUTP ON;*OPC?", "must not be a query"),
        ("identity", "channels = [1, 2]\nidentity", "must name its own"),
        ("identity", 'channels = ["1;OUTP ON"]\nidentity', "whole numbers"),
        ("output_on", 'regulation = "MODE?"\noutput_on', "replies.cv is missing"),
    ],
)
def test_a_bad_file_is_refused_by_name(path, old, new, words):
    path.write_text(SHORTEST.replace(old, new))
    with pytest.raises(InputError, match=f"supply.toml: .*{words}"):
        find_driver(str(path))
