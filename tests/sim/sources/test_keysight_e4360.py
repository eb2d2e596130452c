import pytest
from pytest import approx

NAME = "keysight-e4360"
STEP_A = 8.5 / 4096


def stored(name, volts, amps):
    return f"MEM:TABL:SEL {name},(@1);VOLT {volts},(@1);CURR {amps},(@1)"


@pytest.fixture
def running(unit):
    messages = ("CURR:MODE TABL,(@1)", stored("A", "5,50,55", "4,3,2"), "CURR:TABL:NAME A,(@1)", "OUTP ON,(@1)")
    return unit(NAME, *messages, load="cv:27.5")


@pytest.mark.parametrize(("load", "point"), [("cv:2", (2, 4)), ("cv:27.5", (27.5, 3.5)), ("open", (65, 0))])
def test_a_table_is_extended_flat_to_one_axis_and_by_its_last_slope_to_the_other(running, load, point):
    running.source.load = load
    assert running.errors() == []
    assert running.settled() == approx(point, abs=STEP_A / 2)


def test_currents_come_in_steps_of_12_bits(running):
    running.source.load = "cv:2"
    assert running.settled()[1] / STEP_A == approx(1928)


def test_a_new_table_takes_350_ms_while_the_old_one_runs_on(running):
    assert running.errors(stored("B", "0,40,50", "2,2,0")) == []
    start_s, before_J = running.clock.now(), running.source.energy_J
    assert running.ask("CURR:TABL:NAME B,(@1);*OPC?") == "1"
    assert running.clock.now() - start_s == approx(0.35, abs=0.01)
    assert running.source.energy_J - before_J == approx(27.5 * 3.5 * 0.35, rel=0.02)
    assert running.settled()[1] == approx(2, abs=STEP_A)


@pytest.mark.parametrize(
    ("volts", "amps", "code"),
    [
        ("0,10,20", "2,0", -226),
        ("0,20", "2,0", -221),
        ("0,20,10", "2,1,0", -221),
        ("0,10,20", "1,2,0", -221),
        ("0,10,10.24", "2,1,0", -221),  # 0.24 ohms
        ("0,10,20", "8.6,1,0", -222),
        ("0,61,65", "8.5,8.5,0", -222),  # 518 W
        ("0,50,60", "4,3,2", 328),
        ("0,50,60", "4,3,3", 328),
    ],
)
def test_a_bad_table_is_refused_when_it_is_named(running, volts, amps, code):
    assert running.errors(stored("B", volts, amps)) == []
    assert running.errors("CURR:TABL:NAME B,(@1)") == [code]
    assert running.settled()[1] == approx(3.5, abs=STEP_A)


@pytest.mark.parametrize(("model", "codes"), [("E4361A", []), ("E4362A", [-221])])
def test_the_slope_limit_is_the_modules(unit, model, codes):
    assert unit(NAME, stored("A", "0,10,10.25", "1,1,0"), model=model).errors("CURR:TABL:NAME A") == codes


def test_a_selected_table_can_be_neither_deleted_nor_redefined(running):
    assert running.errors("MEM:TABL:VOLT 60", "MEM:TABL:SEL B", "MEM:DEL:NAME A", "MEM:DEL:NAME B") == [-221] * 3
    assert running.errors("MEM:TABL:SEL A", "MEM:DEL:NAME B", "CURR:TABL:NAME B") == [326]


def test_values_are_appended_a_hundred_at_a_time_into_at_most_30_tables(unit):
    frame = unit(NAME, "MEM:TABL:SEL T0")
    assert frame.errors(*("MEM:TABL:VOLT " + ",".join("1" * count) for count in (100, 101, 5))) == [-223]
    assert frame.ask("MEM:TABL:VOLT:POIN?") == "+105"
    assert frame.errors(*(f"MEM:TABL:SEL T{index}" for index in range(31))) == [-225]


def test_offsets_replace_each_other_and_are_checked(running):
    assert running.errors("VOLT:TABL:OFFS -10,(@1)", "CURR:TABL:OFFS 1,(@1)", "CURR:TABL:OFFS -1,(@1)") == []
    assert running.errors("CURR:TABL:OFFS 5,(@1)") == [-222]
    assert running.settled()[1] == approx(3 - 32.5 / 45, abs=STEP_A)


def test_the_guides_curve_goes_on_one_line(unit):
    frame = unit(NAME, "CURR:MODE SAS,(@1)", "OUTP ON,(@1)", model="E4362A", load="cv:90")
    assert frame.errors("CURR:SAS:ISC 5,(@1);IMP 4.5,(@1);:VOLT:SAS:VOC 100,(@1);VMP 90,(@1)") == []
    alone = ("VOLT:SAS:VMP 100", "CURR:SAS:IMP 5.1", "CURR:SAS:IMP 0", "VOLT:SAS:VMP 98", "VOLT 5")
    assert frame.errors(*alone) == [320, 321, 322, 315, 315]
    assert frame.settled(5) == approx((90, 4.5), rel=1e-3)


def test_channel_lists(unit):
    frame = unit(NAME, "VOLT 10,(@2);CURR 1,(@2);OUTP ON,(@2)", load="resistor:20")
    assert frame.ask("OUTP? (@1:2);:OUTP?;:SYST:CHAN?;CHAN:MOD? (@2)") == "0,1;0;+2;E4361A"
    assert frame.errors("OUTP?(@1)", "OUTP ON,(@3)", "FETC:CURR? (@2)") == [-103, 100, 303]
    assert frame.numbers("MEAS:VOLT? (@2);:FETC:CURR? (@2)") == approx([10, 0.5], rel=1e-3)


@pytest.mark.parametrize(("message", "bit"), [("VOLT:PROT 27,(@1)", "+1"), ("CURR:PROT:LEV 3,(@1)", "+2")])
def test_protection_is_always_armed_and_latches(running, message, bit):
    running.send(message, "VOLT:PROT MAX;:CURR:PROT MAX;:OUTP ON")
    assert (running.ask("STAT:QUES:COND? (@1)"), running.source.output_on) == (bit, False)
    running.send("OUTP:PROT:CLE (@1)")
    assert running.source.output_on


def test_a_change_of_mode_switches_off_and_there_is_no_watchdog(running):
    assert running.errors("OUTP:PROT:WDOG ON", "CURR:MODE SAS,(@1)") == [-113]
    assert not running.source.output_on
