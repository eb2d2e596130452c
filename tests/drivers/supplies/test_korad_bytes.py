import numpy as np
import pytest

from pvemu.drivers import Protection, SupplyReading
from pvemu.emulator import InputError, LinkError

TENMA = (b"*IDN?", b"TENMA72-2540V2.0")
CV_ON, CC_ON, OFF = (b"STATUS?", b"Q"), (b"STATUS?", b"P"), (b"STATUS?", b"\x11")


@pytest.fixture
def supply(script):
    return script.attach("korad", TENMA, TENMA)


def test_a_whole_run_in_which_iset_has_a_sixth_byte(script, supply):
    script.expect(
        *(b"OCP0", b"OVP0", b"VSET1:00.00", b"ISET1:0.000", (b"VSET1?", b"00.00"), (b"ISET1?", b"0.0007")),
        *(b"VSET1:05.00", b"ISET1:0.200"),
        *((b"VSET1?", b"05.00"), (b"ISET1?", b"0.2007"), b"OUT1"),
        *((b"VOUT1?", b"05.00"), (b"IOUT1?", b"0.100"), CV_ON),
        *((b"VOUT1?", b"02.00"), (b"IOUT1?", b"0.200"), CC_ON),
        *(b"OUT0", OFF, OFF),
    )
    supply.configure(Protection(6, 1))
    supply.set_levels(5, 0.2)
    supply.set_output(True)  # it goes on only if it reads back just 0.200
    assert supply.measure() == SupplyReading(5, 0.1, True, "cv")
    assert supply.measure() == SupplyReading(2, 0.2, True, "cc")
    supply.set_output(False)
    assert not supply.output_is_on()
    assert np.diff(script.sent_at).min() == pytest.approx(0.08)


def test_a_sixth_byte_that_lags_never_joins_the_next_answer(script, supply):
    script.expect((b"VSET1?", b"05.00"), (b"ISET1?", [(b"0.200", 0.01), (b"7", 0.09)]), b"OUT1", (b"VOUT1?", b"05.00"))
    supply.set_output(True)
    with pytest.raises(LinkError, match="longer than 5"):
        supply.measure()


def test_a_missed_setting_keeps_the_output_off(script, supply):
    script.expect(b"VSET1:05.00", b"ISET1:0.200", (b"VSET1?", b"30.00"), (b"ISET1?", b"0.200"))
    supply.set_levels(5, 0.2)
    with pytest.raises(LinkError, match="missed a command"):
        supply.set_output(True)


def test_a_setting_missed_during_a_run_is_sent_again(script, supply):
    levels = (b"VSET1:05.00", b"ISET1:0.200")
    script.expect(*levels, (b"VOUT1?", b"09.00"), (b"IOUT1?", b"0.100"), CV_ON, *levels)
    supply.set_levels(5, 0.2)
    supply.measure()
    supply.set_levels(5, 0.2)


def test_off_is_believed_only_from_two_status_bytes(script, supply):
    script.expect(OFF, CV_ON)
    with pytest.raises(LinkError):
        supply.output_is_on()


@pytest.mark.parametrize(
    ("reply", "identity", "volts", "amps"),
    [
        (b"KORADKA3005PV2.0\x01", "KORADKA3005PV2.0", 30, 5),
        (b"KORAD KA6005P V4.2\xbc", "KORAD KA6005P V4.2", 60, 5),
        (b"RND 320-KA3005P V5.5\x00", "RND 320-KA3005P V5.5", 30, 5),
        (b"TENMA 72-2550 V5.8 SN:03005123", "TENMA 72-2550 V5.8 SN:03005123", 60, 3),
    ],
)
def test_identities_with_their_extras(script, reply, identity, volts, amps):
    supply = script.attach("korad", (b"*IDN?", reply), (b"*IDN?", reply))
    assert (supply.identity, supply.spec.max_voltage, supply.spec.max_current) == (identity, volts, amps)


def test_a_cut_identity_is_not_believed(script):
    supply = script.attach("korad", (b"*IDN?", b"TENMA72-2"), (b"*IDN?", b"540V2.0" + TENMA[1]), TENMA)
    assert supply.identity == "TENMA72-2540V2.0"


def test_the_slow_velleman_gets_its_pause(script):
    identity = (b"*IDN?", b"VELLEMANPS3005DV1.3")
    supply = script.attach("korad", identity, identity, b"VSET1:05.00", b"ISET1:0.200")
    supply.set_levels(5, 0.2)
    assert script.sent_at[-1] - script.sent_at[-2] == pytest.approx(0.53)


def test_an_unknown_model_needs_its_ratings(script):
    identity = (b"*IDN?", b"KORAD KA1234P V2.0")
    with pytest.raises(InputError, match="rated_voltage"):
        script.attach("korad", identity, identity)
