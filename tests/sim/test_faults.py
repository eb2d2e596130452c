import pytest

from pvemu.emulator.errors import InputError, LinkError
from pvemu.sim import SOURCE_NAMES, Fault

SWITCH_ON = {
    "ea": ["SYST:LOCK ON", "OUTP ON"],
    "siglent-spd": ["OUTP CH1,ON"],
    "korad": ["OUT1"],
    "tdk-genesys": ["ADR 6", "OUT 1"],
    "riden": ["\x01\x06\x00\x12\x00\x01\xe8\x0f"],
}


@pytest.mark.parametrize(
    ("kind", "in_time", "afterwards"),
    [
        ("timeout", b"", b"1\n"),
        ("late", b"", b"+1.234000E+01\n1\n"),
        ("partial", b"+1.234", b"000E+01\n1\n"),
        ("garbled", b"+1.234\xfe\xa000E+01\n", b"1\n"),
    ],
)
@pytest.mark.parametrize("exchange", [0, 1])
def test_the_next_reply_is_spoilt_and_the_command_is_obeyed(unit, kind, exchange, in_time, afterwards):
    pv = unit("keysight-pv8900", "VOLT 12.34;OUTP 1", "VOLT?", faults=[Fault(kind, exchange)])
    assert (pv.link.read(5), pv.link.read(5)) == (in_time, b"")
    pv.send("OUTP?")
    pv.clock.sleep(1)
    assert (pv.link.read(5), pv.link.exchanges) == (afterwards, 3)


def test_a_disconnection_loses_the_message_and_leaves_the_output_on(unit):
    pv = unit("keysight-pv8900", "OUTP 1", faults=[Fault("disconnect", 1)])
    for action in (lambda: pv.send("OUTP 0"), lambda: pv.link.read(1), lambda: pv.send("OUTP 0")):
        with pytest.raises(LinkError):
            action()
    pv.link.reopen()
    assert pv.ask("OUTP?") == "1"


@pytest.mark.parametrize(
    ("name", "first", "second", "reply"),
    [("rigol-dp800", "*TST?", "*OPC?", "1"), ("tdk-genesys", "ADR 6", "PV?", "OK")],
)
def test_a_late_reply_outlives_reopening_on_a_serial_line_only(unit, name, first, second, reply):
    supply = unit(name, faults=[Fault("late", 0)])
    assert supply.ask(first) is None
    supply.link.reopen()
    assert supply.ask(second) == reply


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_a_trip_switches_every_source_off(unit, name):
    messages = SWITCH_ON.get(name, ["OUTP ON"])
    source = unit(name, *messages, faults=[Fault("trip", len(messages))])
    assert source.source.output_on
    source.send("*IDN?")
    assert not source.source.output_on


@pytest.mark.parametrize("text", ["late", "slow:3", "late:-1", "late:1.5"])
def test_a_bad_fault_is_refused(text):
    with pytest.raises(InputError):
        Fault.from_text(text)
