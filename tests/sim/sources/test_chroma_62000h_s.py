import pytest
from pytest import approx

NAME = "chroma-62000h-s"


@pytest.fixture
def running(unit):
    """The manual's example."""
    values = ("SAS:VOC 600", "SAS:ISC 8", "SAS:VMPp 500", "SAS:IMPp 5")
    return unit(NAME, "OUTP:MODE SAS", *values, "CONF:OUTP ON", load="cv:500")


def test_replies_are_words_and_lower_case_exponents(running):
    assert running.ask("SAS:VOC?") == "6.000000e+02"
    assert [running.ask(query) for query in ("CONF:OUTP?", "OUTP:STAT?", "OUTP:MODE?")] == ["ON", "ON", "SAS"]
    assert running.ask("FETC:STAT?\r") == "0,ON,CV"
    assert running.numbers("FETC:VOLT?;CURR?;POW?") == approx([500, 5, 2500], rel=0.01)


def test_new_values_show_in_queries_but_wait_for_the_trigger(running):
    assert running.numbers("SAS:ISC 4;IMP 2.5;IMP?") == [2.5]
    assert running.settled()[1] == approx(5, rel=0.01)
    assert running.errors("TRIG") == []
    assert running.settled()[1] == approx(2.5, rel=0.01)


@pytest.mark.parametrize(
    ("value", "code"), [("ISC 0", -222), ("VOC 601", -222), ("VMP 600", -221), ("IMP 8", -221), ("VMP 225", -221)]
)
def test_the_manuals_rules_for_a_curve(running, value, code):
    assert running.errors(f"SAS:{value}", "TRIG") == [code]
    assert running.settled()[1] == approx(5, rel=0.01)


def test_the_output_stays_off_without_a_valid_curve_or_above_the_rated_power(unit):
    chroma = unit(NAME, "OUTP:MODE SAS", model="62020H-150S")
    assert chroma.errors("OUTP ON", "SAS:VOC 150;VMP 120;ISC 20;IMP 18", "OUTP ON") == [-221, -222]
    assert chroma.source.times_switched_on == 0


@pytest.mark.parametrize(("header", "level"), [("VOLT", 499), ("CURR", 4), ("POW", 2000)])
def test_each_protection_trips(running, header, level):
    faults, output, _ = running.ask(f"SOUR:{header}:PROT:HIGH {level};:FETC:STAT?").split(",")
    assert (int(faults) > 0, output, running.settled()) == (True, "OFF", (0, 0))


@pytest.mark.parametrize(
    ("mode", "settings"),
    [
        ("CVCC", "SOUR:VOLT 400;CURR 5"),
        ("EN50530", "SAS:PMP 1500;VMP 300;TECH CSI;IRR 1000"),
        ("SANDIA", "SAS:SANDIA:PMP 1500;VMP 300"),
        ("TABLE", "IVC:EDIT 2;IT 0,5,6;VT 400,300,0;SEL 2"),
    ],
)
def test_the_other_modes(running, mode, settings):
    running.source.load = "cv:300"
    assert running.errors(f"OUTP:MODE {mode}", settings) == []
    assert not running.source.output_on
    running.send("OUTP ON")
    assert running.settled() == approx((300, 5), rel=0.01)
