import pytest
from pytest import approx

ON = ("VSET1:05.00", "ISET1:0.200", "OUT1")


def test_replies_are_five_characters_with_no_terminator(unit):
    korad = unit("korad", "VSET1:5.00", "ISET1:0.200")
    assert [korad.ask(query) for query in ("VSET1?", "ISET1?", "VOUT1?", "IOUT1?")] == [
        "05.00",
        "0.200",
        "00.00",
        "0.000",
    ]


@pytest.mark.parametrize(("model", "reply"), [("72-2540", "0.2007"), ("KA3005P", "0.200K"), ("72-2540V2.1", "0.200")])
def test_firmware_2_0_adds_a_sixth_byte_once_it_has_given_its_identity(unit, model, reply):
    korad = unit("korad", *ON, model=model)
    assert korad.ask("ISET1?") == "0.200"
    korad.ask("*IDN?")
    assert korad.ask("ISET1?") == reply


@pytest.mark.parametrize(("ohms", "status", "amps"), [(50, "Q", 0.1), (10, "P", 0.2)])
def test_the_status_is_one_raw_byte_whose_bit_0_means_cv(unit, ohms, status, amps):
    korad = unit("korad", *ON, load=f"resistor:{ohms}")
    korad.settled()
    assert korad.ask("STATUS?") == status
    assert korad.numbers("IOUT1?") == approx([amps], abs=0.005)


@pytest.mark.parametrize("message", ["VSET1:31.01", "VSET1:100.00", "VSET1:-1", "VSET2:09.00", "vset1:09.00", "VOLT 9"])
def test_a_bad_command_is_ignored_in_silence(unit, message):
    korad = unit("korad", *ON, model="KA3005P")
    assert korad.ask(message) is None
    assert korad.ask("VSET1?") == "05.00"


def test_a_command_that_follows_another_without_a_pause_is_lost(unit):
    korad = unit("korad", "VSET1:05.00ISET1:1.000")
    korad.clock.sleep(0.02)
    korad.link.write(b"OUT1")
    assert (korad.ask("VSET1?"), korad.ask("ISET1?"), korad.source.output_on) == ("05.00", "0.000", False)


def test_a_command_may_arrive_byte_by_byte(unit):
    korad = unit("korad")
    for byte in b"VSET1:12.34":
        korad.link.write(bytes([byte]))
        korad.clock.sleep(0.001)
    assert korad.ask("VSET1?") == "12.34"


def test_a_server_lets_a_pair_through_but_not_a_third(unit):
    framer = unit("korad").source.framer()
    assert framer.split(b"OVP0OCP1OUT1", 0.0, 0.005) == [b"OVP0", b"OCP1"]
    assert framer.split(b"OVP0", 0.1, 0.105) == [b"OVP0"]
    assert framer.split(b"OCP1OUT1", 0.105, 0.106) == [b"OCP1"]


def test_over_current_protection_switches_off_on_entering_cc(unit):
    korad = unit("korad", "OCP1", *ON, load="resistor:50")
    assert korad.settled()[1] > 0
    korad.source.load = "resistor:10"
    assert korad.settled() == (0, 0)
    assert not ord(korad.ask("STATUS?")) & 0x40


def test_memories(unit):
    assert unit("korad", *ON, "SAV2", "VSET1:09.00", "RCL2").ask("VSET1?") == "05.00"


def test_the_velleman_is_deaf_for_half_a_second_after_a_setting(unit):
    velleman = unit("korad", "VSET1:05.00", "VSET1:09.00", model="PS3005D")
    velleman.clock.sleep(0.53)
    assert velleman.ask("VSET1?") == "05.00"
