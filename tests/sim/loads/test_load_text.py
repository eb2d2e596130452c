import pytest

from pvemu.emulator.errors import InputError
from pvemu.sim import make_load

STEADY = "class Mine:\n    def step(self, voltage, current):\n        return 20\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "my tracker.py").write_text(text, encoding)
        return tmp_path / "my tracker.py"

    return save


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("perturb", "Choose from"),
        ("resistr:3", "Did you mean resistor"),
        ("resistor", "resistor:3.5"),
        ("resistor:3,5", "not '3,5'"),
        ("cv:-1", "from 0"),
        ("cc:nan", "not 'nan'"),
        ("open:1", "no settings"),
        ("perturb-observe:0.3", "rate=10,step=0.3"),
        ("perturb-observe:interval=5", "no setting 'interval'"),
        ("perturb-observe:rate=0", "hertz"),
        ("global-scan:bits=8.5", "whole number"),
        ("global-scan:step=1,step=2", "twice"),
        (r"C:\absent\mine.py:Mine", r"file C:\absent\mine.py"),
        (object(), "needs a method step"),
        (dict, "write dict()"),
    ],
)
def test_a_bad_load_is_refused_with_a_remedy(text, words):
    with pytest.raises(InputError) as refusal:
        make_load(text)
    assert words in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_loads_however_it_was_saved(rig, saved, encoding):
    bench = rig(f"{saved('# µ' + chr(10) + STEADY, encoding)}:Mine")
    bench.hold(rig.diode(1000), 1)
    assert bench.terminals.voltage == 20


def test_a_class_gets_its_settings_and_the_rate_may_import_neighbours_and_prints_to_standard_error(rig, saved, capsys):
    path = saved(
        "from dataclasses import dataclass\nfrom sim_test_neighbour import GAIN\n"
        "@dataclass\nclass Mine:\n    rate: float\n    volts: float\n"
        "    def step(self, voltage, current):\n        print('tick')\n        return GAIN * self.volts + self.rate\n"
    )
    path.with_name("sim_test_neighbour.py").write_text("GAIN = 2")
    bench = rig(f"{path}:Mine:volts=7.5,rate=5")
    bench.hold(rig.diode(1000), 1)
    printed = capsys.readouterr()
    assert (bench.terminals.voltage, printed.out, printed.err[:4]) == (20, "", "tick")


@pytest.mark.parametrize(
    ("source", "suffix", "words"),
    [
        (STEADY, "", "with one of Mine"),
        (STEADY, ":Other", "no class 'Other'"),
        (STEADY, ":Mine:gain=2", "making a Mine raised TypeError"),
        ("x = 1\ndef (", ":Mine", "line 2: loading it raised SyntaxError"),
        ("raise SystemExit", ":Mine", "line 1: loading it raised SystemExit"),
        (STEADY.replace("20", "1 / 0"), ":Mine", r"line 3: Mine.step\(.*\) raised ZeroDivisionError"),
        *[(STEADY.replace("20", bad), ":Mine", "finite number") for bad in ("None", "1e999", "True", "'9'", "9**999")],
    ],
)
def test_a_fault_in_a_users_file_is_named_with_its_line(rig, saved, source, suffix, words):
    with pytest.raises(InputError, match=words):
        rig(f"{saved(source)}{suffix}").hold(rig.diode(1000), 1)


def test_an_algorithm_that_fails_does_not_keep_the_output_from_going_off(unit, saved):
    pv = unit("keysight-pv8900", "VOLT 30;CURR 1;OUTP 1", load=f"{saved(STEADY.replace('20', '1 / 0'))}:Mine")
    pv.clock.sleep(1)
    with pytest.raises(InputError, match="ZeroDivisionError"):
        pv.send("OUTP 0")
    assert pv.ask("OUTP?") == "0"
