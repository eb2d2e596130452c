"""The commands are those of the maker's worked examples."""

import numpy as np
import pytest

from pvemu.emulator import LinkError

REMOTE = "SYST:LOCK ON"
PV = "FUNC:PHOT:"
EXAMPLE = [PV + each for each in ("MOD ET", "TECH CSI", "IMOD MPP", "STAN:MPP:VOLT 20", "STAN:MPP:CURR 5")]


def table(cells):
    return [text for at, amps in enumerate(cells) for text in (f"FUNC:GEN:XY:LEV {at}", f"FUNC:GEN:XY:DAT {amps}")]


@pytest.mark.parametrize(
    ("messages", "code"),
    [
        (["OUTP ON"], -221),
        (["NOTHING"], -100),
        ([";".join(["*CLS"] * 6)], -223),
        ([";".join(["*IDN?"] * 5)], -225),
        ([REMOTE, "VOLT 300"], -222),
        ([REMOTE, "FUNC:GEN:SEL SUN"], -224),
        ([REMOTE, "FUNC:GEN:SEL PV", "IRR 50.5"], -220),
        ([REMOTE, "FUNC:GEN:SEL PV", PV + "MOD UI"], -221),
        ([REMOTE, "FUNC:GEN:SEL PV", "FUNC:GEN:XY:SUBM", "OUTP ON"], -200),
        ([REMOTE, PV + "MOD UI", PV + "FACT:FFU 0.7"], -221),
        ([REMOTE, PV + "MOD UI", PV + "IRR 500"], -221),
        ([REMOTE, *EXAMPLE, PV + "STAT RUN", PV + "STAN:MPP:VOLT 10"], -221),
    ],
)
def test_refusals(unit, messages, code):
    assert unit("ea").errors(*messages) == [code]


def test_the_function_switches_on_and_follows_the_standards_figures(unit):
    ea = unit("ea", REMOTE, *EXAMPLE, "POW MAX", "VOLT 30", PV + "IRR 200", PV + "STAT RUN")
    assert ea.source.output_on and ea.settled(0.3)[0] == 0
    assert ea.settled()[0] == pytest.approx(25 * 0.9992, abs=0.07)  # the first curve is for full sun
    assert ea.ask(PV + "MPP:POW?") == "100 W"
    ea.send(PV + "IRR 200")
    assert ea.settled()[0] == pytest.approx(25 * 0.9479, abs=0.07)


def test_a_table_spans_125_per_cent_and_an_older_ones_tail_stays(unit):
    ea = unit("ea", REMOTE, "FUNC:GEN:SEL PV", *table([2] * 100), *table([3] * 10), "FUNC:GEN:XY:SUBM FIRST")
    ea.settled(1.5)
    assert not ea.errors("VOLT MAX", "IRR 50", "OUTP ON")
    volts, amps = ea.source.outputs[0].curve
    assert volts[-1] == pytest.approx(100 * 250 / 4096)
    assert np.interp([0.3, 3], volts, amps) == pytest.approx([1.5, 1], abs=0.001)
    assert ea.errors("FUNC:GEN:XY:DAT 1") == [-221]


@pytest.mark.parametrize("after_remote", ["AUTO", "OFF"])
def test_the_watchdog_only_ends_remote_control(unit, after_remote):
    ea = unit("ea", REMOTE, f"POW:STAG:AFT:REM {after_remote}", "SYST:COMM:MON:TIM 2", "SYST:COMM:MON:ACT ON", "OUTP 1")
    ea.settled(2.5)
    assert ea.ask("SYST:LOCK:OWNER?") == "NONE" and ea.errors("OUTP OFF") == [-221]
    assert ea.source.output_on == (after_remote == "AUTO")


def test_an_idle_socket_is_closed_unless_that_is_switched_off(unit):
    ea = unit("ea")
    ea.settled(5.1)
    with pytest.raises(LinkError):
        ea.send("*IDN?")
    ea.link.reopen()
    ea.send(REMOTE, "SYST:COMM:LAN:TIM 0")
    ea.settled(60)
    assert ea.ask("SYST:NOM:VOLT?") == "200.00 V"


def test_reading_the_error_queue_acknowledges_an_alarm(unit):
    ea = unit("ea", REMOTE, "OUTP ON")
    assert ea.ask("STAT:QUES:COND?") == "3072"
    ea.source.trip()
    assert [ea.ask(each) for each in ("STAT:QUES:COND?", "SYST:ERR?", "STAT:QUES:COND?")][::2] == ["1025", "1024"]
