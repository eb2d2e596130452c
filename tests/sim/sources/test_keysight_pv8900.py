import numpy as np
import pytest
from pytest import approx

NAME = "keysight-pv8900"
CURVE = "SAS:CURV:IMP 10; ISC 12; VMP 100; VOC 120"


def table(volts="0,100,120", amps="20,15,0", slot=1):
    return f"SAS:TABL{slot}:VOLT {volts};CURR {amps}"


@pytest.fixture
def running(unit):
    """The guide's example table, at 50 V and so 17.5 A."""
    return unit(NAME, "SAS:MODE TABL", table(), "SAS:TABL:ACT 1", "OUTP 1", load="cv:50")


def test_it_draws_straight_lines_between_the_points(running):
    assert running.errors() == []
    assert running.settled() == approx((50, 17.5))
    assert running.numbers("MEAS:VOLT?;CURR?;POW?") == approx([50, 17.5, 875], rel=1e-3)
    assert running.numbers("SAS:ACT:MPP:VOLT?;CURR?;POW?") == [100, 15, 1500]
    assert running.numbers("SAS:TABL:VOLT:POIN?;:SAS:TABL1:CURR?") == [3, 20, 15, 0]


def test_points_do_nothing_until_staged_and_selected_and_the_swap_keeps_the_output_on(running):
    for message, amps in ((table(amps="10,5,0", slot=2), 17.5), ("SAS:TABL:UPD 2", 17.5), ("SAS:TABL:SEL 2", 7.5)):
        assert running.errors(message) == []
        assert running.settled()[1] == approx(amps)
    running.send(table(amps="4,2,0"), "SAS:TABL:SEL 1")
    assert running.settled()[1] == approx(17.5)
    assert (running.ask("SAS:TABL:SEL?"), running.source.times_switched_on) == ("+1", 1)


@pytest.mark.parametrize(
    ("volts", "amps", "code"),
    [
        ("0,100,120", "20,0", -226),
        ("0,120", "20,0", -221),
        ("0.011,100,120", "20,15,0", -221),
        ("0,100,120", "20,15,0.0004", -221),
        ("0,100,100", "20,15,0", -221),
        ("0,100,120", "20,20,0", -221),
        ("0,100,120", "15,20,0", -221),
        ("0,100,2041", "2,1,0", -222),
        ("0,100,120", "30.7,15,0", -222),
        ("0,100,101", "20,1.948,0", 315),
        ("0,1000,1200", "30,25,0", -221),  # 25 kW
    ],
)
def test_a_bad_table_is_refused_at_activation_and_the_old_one_runs_on(running, volts, amps, code):
    assert running.errors(table(volts, amps, slot=2)) == []
    assert running.errors("SAS:TABL:ACT 2") == [code]
    assert running.settled() == approx((50, 17.5))


@pytest.mark.parametrize(
    ("volts", "amps"), [("0.01,100,120", "30.6,15,-0.0003"), ("0,100,101", "20,1.947,0"), ("0,9,2040", "2,1,0")]
)
def test_a_table_at_the_edge_of_the_rules_is_taken(running, volts, amps):
    assert running.errors(table(volts, amps, slot=2), "SAS:TABL:ACT 2") == []


@pytest.mark.parametrize(("points", "codes"), [(1024, []), (1025, [-223, -223])])
def test_the_longest_table(running, points, codes):
    volts, amps = (",".join(f"{x:.4f}" for x in np.linspace(*ends, points)) for ends in ((0, 100), (10, 0)))
    assert running.errors(table(volts, amps, slot=2), "SAS:TABL:ACT 2") == codes


@pytest.mark.parametrize(
    ("mode", "message", "code"),
    [
        ("FIX", "SAS:CURV:VOC 100", -315),
        ("FIX", "SAS:TABL:VOLT 0,1,2", -315),
        ("FIX", "SAS:SCAL:CURR 50", -315),
        ("CURV", "SAS:TABL:ACT 1", -315),
        ("CURV", "SAS:TABL:SEL 1", -315),
        *[("TABL", f"{header} 1", -315) for header in ("VOLT", "VOLT:LIM", "CURR", "CURR:LIM", "CURR:SLEW")],
        ("TABL", "FUNC VOLT", -315),
        ("TABL", "CURR:PROT:STAT 1", -315),
        ("TABL", "SAS:TABL3:VOLT 0,1,2", -114),
        ("TABL", "SAS:TABL:VOLT", -109),
        ("TABL", "SAS:TABL:VOLT 0,1e308,-1e308", -222),
        ("TABL", "SAS:SCAL:CURR 0", -222),
        ("TABL", "SAS:MODE:TABL", -113),
        ("TABL", "OUTP:PROT:WDOG:DEL 0.5", -222),
    ],
)
def test_what_each_mode_refuses(unit, mode, message, code):
    assert unit(NAME, f"SAS:MODE {mode}").errors(message) == [code]


def test_a_scale_acts_at_once_and_on_every_later_table(running):
    running.send("SAS:SCAL:CURR 50;VOLT 50")
    assert running.settled() == approx((50, 7.5))
    running.send(table(amps="10,5,0", slot=2), "SAS:TABL:ACT 2")
    assert running.settled() == approx((50, 2.5))


def test_changing_to_fixed_mode_switches_off_and_forgets_protection(running):
    running.send("VOLT:PROT 130", "SAS:MODE FIX")
    assert not running.source.output_on
    assert running.numbers("VOLT:PROT?") == running.numbers("VOLT:PROT? MAX")


def test_four_values_on_one_line_are_checked_together(unit):
    pv = unit(NAME, "SAS:MODE CURV", "OUTP 1", load="cv:100")
    assert pv.errors("SAS:CURV:IMP 10") == [337]
    assert pv.errors(CURVE) == []
    assert pv.numbers("SAS:CURV:IMP?; ISC?; VMP?; VOC?; IMP? MAX") == [10, 12, 100, 120, 30.6]
    assert pv.settled() == approx((100, 10), rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "values", "code"),
    [
        ("SPAC", "VMP 120", 335),
        ("TERR", "VMP 119", 336),
        ("SPAC", "IMP 12.1", 337),
        ("TERR", "IMP 11.9", 338),
        ("SPAC", "IMP 0", 339),
        ("TERR", "VOC 2040;VMP 1000;IMP 6", 340),
        ("SPAC", "VMP 118", 315),
    ],
)
def test_a_bad_curve_gets_the_guides_code(unit, shape, values, code):
    pv = unit(NAME, "SAS:MODE CURV", f"SAS:CURV:SHAP {shape}", CURVE)
    assert pv.errors(f"SAS:CURV:{values}") == [code]
    assert pv.numbers("SAS:CURV:IMP?;VMP?") == [10, 100]


def test_a_trip_latches_and_clearing_it_brings_the_output_back(running):
    running.send("VOLT:PROT 49", "VOLT:PROT 60", "OUTP 1")
    assert (running.ask("OUTP?;:STAT:QUES:COND?"), running.settled()) == ("1;+1", (0, 0))
    running.send("OUTP:PROT:CLE")
    assert running.settled() == approx((50, 17.5))


def test_over_current_protection_follows_the_limit_in_fixed_mode(unit):
    pv = unit(NAME, "VOLT 10;CURR 1;CURR:PROT:STAT 1;:CURR 3;OUTP 1", load="resistor:5")
    assert pv.settled() == approx((10, 2), rel=1e-5)
    pv.send("CURR 1.5")
    assert (pv.ask("STAT:QUES:COND?"), pv.source.output_on) == ("+2", False)


def test_the_watchdog_is_fed_by_any_traffic_and_fires_on_time(running):
    running.send("OUTP:PROT:WDOG:DEL 3;STAT ON")
    for _ in range(3):
        assert running.settled(2.9)[1] > 0
        running.ask("*OPC?")
    before_J = running.source.energy_J
    assert running.settled(100) == (0, 0)
    assert running.source.energy_J - before_J == approx(875 * 3, rel=1e-3)
    assert running.ask("OUTP?;:STAT:QUES:COND?") == "1;+2048"
    assert not running.source.output_on


def test_a_reset_disarms_the_watchdog_and_starts_its_time_anew(running):
    running.send("OUTP:PROT:WDOG ON")
    assert running.numbers("*RST;:OUTP:PROT:WDOG?;WDOG:DEL?;:OUTP?") == [0, 60, 0]
    running.clock.sleep(1000)
    running.send("*RST;:OUTP:PROT:WDOG ON;:OUTP 1")
    assert running.source.output_on


def test_the_apv_takes_its_curve_before_the_mode_and_has_no_tables_or_watchdog(unit):
    apv = unit(NAME, CURVE, "SAS:MODE CURV", "OUTP:STAT 1", model="n8900apv", load="cv:100")
    assert apv.ask("*IDN?").split(",")[1] == "N8957APV"
    assert apv.settled() == approx((100, 10), rel=1e-3)
    assert apv.errors("SAS:MODE TABL", table(), "SAS:TABL:ACT 1", "OUTP:PROT:WDOG ON") == [-141, -113, -113, -113]
