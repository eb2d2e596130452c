import pytest

from pvemu.drivers import Protection, SupplyReading
from pvemu.emulator import InstrumentError, LinkError

IDENTITY = (b"IDN?\r", b"LAMBDA, GEN40-19\r")


def acknowledged(*commands):
    return [(command + b"\r", b"OK\r") for command in commands]


@pytest.fixture
def supply(script):
    return script.attach("tdk-genesys", b"\r", *acknowledged(b"ADR 4"), IDENTITY, address=4)


def test_a_whole_run(script, supply):
    script.expect(
        *acknowledged(b"FLD OFF", b"AST OFF", b"UVL 0", b"PV 0.000", b"PC 0.000"),
        *acknowledged(b"OVP 20.00"),  # a setting may reach only 95 % of it
        *acknowledged(b"PV 12.000", b"PC 1.500", b"OUT ON"),
        (b"DVC?\r", b"11.990,12.000,01.250,01.500,20.000,00.000\r"),
        (b"MODE?\r", b"CV\r"),
        *acknowledged(b"OUT OFF"),
        (b"OUT?\r", b"OFF\r"),
    )
    supply.configure(Protection(19, 2))
    supply.set_levels(12.0004, 1.5)
    supply.set_output(True)
    assert supply.measure() == SupplyReading(11.99, 1.25, True, "cv")
    supply.set_output(False)
    assert not supply.output_is_on()
    assert (supply.spec.max_voltage, supply.spec.max_current) == (40, 19)


def test_a_refusal_is_explained(script, supply):
    script.expect((b"OUT ON\r", b"E07\r"))
    with pytest.raises(InstrumentError, match=r"shut down by a fault \(E07\)"):
        supply.set_output(True)


def test_an_unread_ok_does_not_shift_later_replies_or_hold_up_off(script, supply):
    script.expect((b"PV 12.000\r", b"OK\r", 1.2))
    with pytest.raises(LinkError):
        supply.set_levels(12, 1)
    script.expect(*acknowledged(b"OUT OFF", b"ADR 4"), IDENTITY, (b"OUT?\r", b"OFF\r"))
    supply.set_output(False)
    assert not supply.output_is_on()


def test_silence_names_the_address_option(script):
    with pytest.raises(LinkError, match="address 6; give another with --set address=N"):
        script.attach("tdk-genesys", b"\r", b"ADR 6\r")
