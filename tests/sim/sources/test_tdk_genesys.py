import pytest
from pytest import approx

from pvemu.emulator.errors import InputError


@pytest.fixture
def tdk(unit):
    supply = unit("tdk-genesys", model="GEN40-38", load="resistor:2")
    assert [supply.ask(message) for message in ("ADR 6", "OVP 20", "PV 12", "PC 10", "UVL 5")] == ["OK"] * 5
    return supply


def test_it_is_deaf_and_silent_unless_addressed(unit):
    supply = unit("tdk-genesys", model="gen8-90")
    replies = [supply.ask(message) for message in ("IDN?", "OUT 1", "ADR 6", "IDN?", "", "ADR 7", "OUT 1")]
    assert replies == [None, None, "OK", "LAMBDA, GEN8-90", "OK", None, None]
    assert not supply.source.output_on


def test_a_model_is_named_by_its_ratings(unit):
    with pytest.raises(InputError, match="GENvolts-amps"):
        unit("tdk-genesys", model="Z36-12")


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("PV 19.01", "E01"),
        ("PV 4.9", "E02"),
        ("OVP 13.9", "E04"),
        ("UVL 12.1", "E06"),
        ("*IDN?", "C01"),
        ("PV12", "C01"),
        ("PV", "C02"),
        ("PV  13", "C03"),
        ("PV 13.0000000000", "C03"),
        ("OUT 2", "C03"),
        ("FILTER 20", "C03"),
        ("PV 13$00", "C04$A7"),
        ("PC 39.91", "C05"),
        ("OVP 45", "C05"),
        ("FBD 256", "C05"),
        ("ADR 31", "C05"),
    ],
)
def test_each_refusal_has_the_manuals_code(tdk, message, code):
    before = tdk.ask("DVC?")
    assert tdk.ask(message) == code
    assert tdk.ask("DVC?") == before


@pytest.mark.parametrize("message", ["PV 19", "OVP 14", "UVL 12", "PC 39.9", "pv 13", "\nPV 13", "RMT 2"])
def test_what_is_just_inside_the_rules_is_taken(tdk, message):
    assert tdk.ask(message) == "OK"


def test_checksums_editing_and_the_echo_of_a_setting(tdk):
    reply, checksum = tdk.ask("STAT?$7B").split("$")
    assert int(checksum, 16) == sum(reply.encode()) % 256
    assert [tdk.ask(message) for message in ("PV 013.59\b0", "PV?", "\\")] == ["OK", "013.50", "013.50"]


def test_readings(tdk):
    assert (tdk.ask("MODE?"), tdk.ask("OUT ON"), tdk.ask("OUT?")) == ("OFF", "OK", "ON")
    tdk.settled()
    assert tdk.numbers("DVC?") == approx([12, 12, 6, 10, 20, 5], abs=0.02)
    assert tdk.ask("MODE?") == "CV"


def test_foldback_shuts_it_down_in_cc_and_it_then_refuses_to_switch_on(tdk):
    assert [tdk.ask(message) for message in ("FLD ON", "OUT 1")] == ["OK"] * 2
    assert tdk.settled()[1] == approx(6, abs=0.01)
    tdk.ask("PC 3")
    assert tdk.settled() == (0, 0)
    assert (tdk.ask("OUT?"), tdk.ask("OUT ON")) == ("OFF", "E07")


def test_a_reset(tdk):
    assert [tdk.ask(message) for message in ("OUT 1", "RST", "OUT?")] == ["OK", "OK", "OFF"]
    assert tdk.numbers("DVC?") == [0, 0, 0, 0, 44, 0]


def test_an_unread_acknowledgement_shifts_the_replies(tdk):
    tdk.send("CLS")
    assert tdk.ask("PV?") == "OK"
