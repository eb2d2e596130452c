import pytest
from pytest import approx

NAME = "siglent-spd"
ON = ("CH1:VOLT 10", "CH1:CURR 1", "OUTP CH1,ON")


def test_its_identity_has_five_fields_and_a_query_is_slow(unit):
    siglent = unit(NAME)
    assert siglent.ask("*IDN?").split(",")[:2] == ["Siglent Technologies", " SPD1305X"]
    assert 0.1 <= siglent.clock.now() <= 0.15
    assert siglent.ask("*IDN?").count(",") == 4


@pytest.mark.parametrize(("model", "reply"), [("SPD3303X", "+0, No error"), ("SPD3303X-E", "0 No error")])
def test_the_two_firmwares_word_their_errors_differently(unit, model, reply):
    assert unit(NAME, model=model).ask("SYST:ERR?") == reply


@pytest.mark.parametrize(
    ("model", "ohms", "status"), [("SPD1305X", 20, "0x10"), ("SPD1305X", 4, "0x11"), ("SPD3303X", 4, "0x15")]
)
def test_the_status_word(unit, model, ohms, status):
    siglent = unit(NAME, *ON, model=model, load=f"resistor:{ohms}")
    siglent.settled()
    assert siglent.ask("SYST:STAT?") == status
    assert siglent.numbers("MEAS:CURR? CH1") == approx([min(10 / ohms, 1)], rel=0.01)


@pytest.mark.parametrize(("track", "load", "point", "bits"), [(1, "open", (20, 0), 3), (2, "cv:5", (5, 2), 2)])
def test_coupled_outputs_double_the_voltage_or_the_current(unit, track, load, point, bits):
    siglent = unit(NAME, f"OUTP:TRACK {track}", *ON, model="SPD3303X", load=load)
    assert siglent.settled() == approx(point, rel=0.005)
    assert int(siglent.ask("SYST:STAT?"), 16) >> 2 & 3 == bits


@pytest.mark.parametrize(
    ("model", "message", "code"),
    [
        ("SPD1305X", "CH1:VOLT 5;CURR 1", -102),
        ("SPD1305X", "CH1:VOLTA 5", -113),
        ("SPD1305X", "CH1:VOLT 30.1", -222),
        ("SPD1305X", "CH2:VOLT 5", -114),
        ("SPD1305X", "OUTP:TRACK 1", -113),
        ("SPD3303X", "OVP 10", -113),
    ],
)
def test_what_it_refuses(unit, model, message, code):
    siglent = unit(NAME, model=model)
    assert siglent.errors(message) == [code]
    assert siglent.ask("CH1:VOLT?") == "0.000"


def test_a_bad_query_gets_an_empty_line(unit):
    assert unit(NAME).ask("OUTP? CH1") == ""


def test_a_trip_shows_only_as_an_output_that_is_off(unit):
    siglent = unit(NAME, "OVP 8", *ON)
    assert siglent.settled() == (0, 0)
    assert siglent.errors("OVP 12", "OUTP CH1,ON") == []
    assert siglent.ask("SYST:STAT?") == "0x0"
    siglent.send("OUTP:RESE:PROT", "OUTP CH1,ON")
    assert siglent.settled()[0] == approx(10, abs=0.01)


def test_a_reset_leaves_the_output_on(unit):
    assert unit(NAME, *ON, "*RST").source.output_on


@pytest.mark.parametrize(("pause_s", "reply"), [(0.021, None), (0.1, "1")])
def test_a_command_too_soon_after_saving_crashes_it(unit, pause_s, reply):
    siglent = unit(NAME, "*SAV 1")
    siglent.clock.sleep(pause_s)
    assert [siglent.ask("*OPC?"), siglent.ask("*OPC?")] == [reply, reply]
