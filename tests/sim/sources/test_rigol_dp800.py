import pytest
from pytest import approx

NAME = "rigol-dp800"


def test_replies_are_formed_as_in_the_guide(unit):
    rigol = unit(NAME, ":APPL CH1,5,1", model="DP831")
    assert rigol.ask(":APPL? CH1") == "CH1:8V/5A,5.000,1.0000"
    assert rigol.ask(":APPL? CH1,VOLT") == "5.000"
    assert rigol.ask(":MEAS:ALL? CH1") == "0.0000,0.0000,0.000"
    assert rigol.ask(":APPL CH3,-12;:INST:NSEL?;:SOUR3:VOLT?") == "3;-12.000"
    rigol.send(":MEAS:POW? CH1")
    assert rigol.ask(":SYST:ERR?") == '-113,"Undefined header; keyword cannot be found"'
    assert rigol.ask(":SYST:ERR?") == '0,"No error"'


@pytest.mark.parametrize(
    ("message", "code"),
    [
        (":APPL CH1,32.1,1", -222),
        (":APPL CH1,5,3.3", -222),
        (":SOUR3:VOLT 6", -222),
        (":SOUR4:VOLT 1", -114),
        (":OUTP CH4,ON", -141),
        (":OUTP:OVP:VAL CH1,33.1", -222),
        (":OUTP:OCP:VAL CH1,0", -222),
        (":OUTP:SENS CH1,ON", -221),
    ],
)
def test_what_a_dp832_refuses(unit, message, code):
    rigol = unit(NAME)
    assert rigol.errors(message) == [code]
    assert rigol.numbers(":APPL?") == [0, 3]


@pytest.mark.parametrize(("model", "volts", "option"), [("DP832", 5.12, "0"), ("DP832A", 5.123, "DP8-ACCURACY")])
def test_settings_are_rounded_to_the_resolution(unit, model, volts, option):
    rigol = unit(NAME, ":VOLT 5.1234", model=model)
    assert (rigol.numbers(":VOLT?"), rigol.ask("*OPT?").split(",")[0]) == ([volts], option)


@pytest.mark.parametrize(("ohms", "point", "status"), [(20, (10, 0.5), "CV;2"), (4, (4, 1), "CC;1")])
def test_it_crosses_from_cv_to_cc(unit, ohms, point, status):
    rigol = unit(NAME, ":APPL CH2,10,1", ":OUTP CH2,ON", load=f"resistor:{ohms}")
    assert rigol.settled() == approx(point, rel=0.005)
    assert rigol.numbers(":MEAS:ALL? CH2")[:2] == approx(point, rel=0.01)
    assert rigol.ask(":OUTP:MODE? CH2;:STAT:QUES:INST:ISUM2:COND?") == status


@pytest.mark.parametrize(
    ("load", "start", "goal", "limit_s"), [("cc:3", 1, 30, 0.05), ("cc:3", 30, 1, 0.046), ("open", 30, 1, 0.4)]
)
def test_it_is_about_as_slow_as_the_guide_allows(unit, load, start, goal, limit_s):
    rigol = unit(NAME, f":APPL CH1,{start},3.2", ":OUTP CH1,ON", load=load)
    before = rigol.settled()[0]
    rigol.send(f":VOLT {goal}")
    assert rigol.settled(0.095)[0] == before
    assert abs(rigol.settled(0.005 + limit_s / 2)[0] - goal) > 0.3
    assert abs(rigol.settled(0.003 + limit_s / 2)[0] - goal) < 0.3


def test_protection_acts_only_when_armed_and_one_way_of_clearing_it_switches_on(unit):
    rigol = unit(NAME, ":APPL CH1,10,1", ":OUTP:OVP:VAL CH1,8", ":OUTP CH1,ON")
    assert rigol.settled()[0] == approx(10, abs=0.02)
    rigol.send(":OUTP:OVP ON", ":OUTP:OVP:VAL CH1,12", ":OUTP CH1,ON")
    assert rigol.ask(":OUTP? CH1;:OUTP:OVP:QUES? CH1;:OUTP:OCP:QUES? CH1") == "OFF;YES;NO"
    assert rigol.ask(":STAT:QUES:INST:ISUM1:COND?") == "4"
    assert rigol.ask(":SOUR1:VOLT:PROT:CLE;:OUTP? CH1") == "ON"
    rigol.source.trip()
    assert rigol.ask(":OUTP:OVP:CLEAR CH1;QUES? CH1;:OUTP? CH1") == "NO;OFF"


def test_a_reset_switches_off_and_empties_the_error_queue(unit):
    rigol = unit(NAME, ":APPL CH1,10,1", ":OUTP CH1,ON")
    assert rigol.errors("X", "*RST") == []
    assert (rigol.source.output_on, rigol.numbers(":APPL?")) == (False, [0, 3])
