"""The parser, seen through the PV8900. Expected codes are those of SCPI 1999 and IEEE 488.2."""

import pytest


@pytest.fixture
def pv(unit):
    return unit("keysight-pv8900")


@pytest.mark.parametrize(
    "message",
    [
        "VOLT:PROT 50",
        "SOURce:VOLTage:PROTection:LEVel 50",
        ":sour:Voltage:prot:LEV 5e1",
        "  VOLT:PROT\t+50.0 \r",
        "VOLT:PROT 50000 mV",
        "VOLT:PROT .05KV;",
    ],
)
def test_every_legal_spelling_is_the_same_command(pv, message):
    assert pv.errors(message) == []
    assert pv.ask("VOLT:PROT?") == "+5.000000E+01"


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("VOLTA:PROT 50", -113),  # between the short and the long form
        ("VOL:PROT 50", -113),
        ("VOLT::PROT 50", -113),
        ("VOLT:PROT50", -113),
        ("VOLT2:PROT 50", -113),
        ("MEAS:VOLT", -113),
        ("VOLT:PROT", -109),
        ("VOLT:PROT 50,", -109),
        ("VOLT:PROT 50,60", -108),
        ("VOLT:PROT 50,5", -108),  # a decimal comma
        ("*CLS 1", -108),
        ("VOLT:PROT fifty", -104),
        ("VOLT:PROT nan", -104),
        ("VOLT:PROT 5_0", -104),
        ("VOLT:PROT 50 A", -131),
        ("VOLT:PROT 1e999", -222),
        ("VOLT:PROT -1", -222),
        ("VOLT:PROT 5\xb50", -101),
        ('VOLT:PROT "50', -151),
        ("VOLT:PROT (50", -171),
        ("VOLT:PROT?MAX", -103),
        ("OUTP MAYBE", -141),
        pytest.param("VOLT:PROT 50" + " " * 200_000, -363, id="overrun"),
    ],
)
def test_a_bad_command_queues_its_code_and_changes_nothing(pv, message, code):
    assert pv.errors("VOLT:PROT 7", message) == [code]
    assert pv.numbers("VOLT:PROT?;:OUTP?") == [7, 0]


def test_a_header_continues_the_path_of_the_one_before(pv):
    assert pv.ask("OUTP:PROT:WDOG:DEL 9;*CLS;STAT 1;STAT?;:OUTP:PROT:WDOG:DEL?") == "1;+9.000000E+00"
    assert pv.errors("OUTP:PROT:CLE;SYST:ERR?") == [-113]
    assert pv.errors("VOLT:PROT 5", "PROT 6") == [-113]  # each message starts at the root


def test_a_command_error_drops_the_rest_of_the_message_and_an_execution_error_does_not(pv):
    assert pv.errors("VOLT 1;NONSENSE;VOLT 2") == [-113]
    assert pv.errors("VOLT x;VOLT 2") == [-104]
    assert pv.numbers("VOLT?") == [1]
    assert pv.errors("VOLT 1e6;VOLT 3") == [-222]
    assert pv.numbers("VOLT?") == [3]


def test_a_separator_inside_quotes_separates_nothing(pv):
    assert pv.errors("VOLT 1e6", 'SAS:MODE "a;:OUTP 1;b"') == [-222, -141]
    assert not pv.source.output_on


def test_nothing_is_parsed_before_the_terminator(pv):
    pv.link.write(b"*OP")
    pv.link.write(b"C?")
    assert pv.link.read(1) == b""
    pv.link.write(b"\n*TST?\n")
    pv.clock.sleep(1)
    assert pv.link.read(1) == b"1\n0\n"


def test_the_error_queue_is_first_in_first_out_and_marks_its_overflow(pv):
    assert pv.ask("SYST:ERR?") == '+0,"No error"'
    assert pv.errors("VOLT", *["X"] * 30) == [-109, *[-113] * 18, -350]
    assert pv.errors("X", "*RST") == [-113]
    assert pv.errors("X", "*CLS") == []


def test_the_status_registers(pv):
    assert pv.ask("*ESR?;*ESR?") == "128;0"
    pv.send("*ESE 32;*SRE 32;*OPC;VOLT 1e6")
    assert pv.ask("*STB?") == "4"
    pv.send("X")
    assert pv.ask("*STB?;*ESR?;*ESE?;*SRE?") == f"{4 + 32 + 64};{1 + 16 + 32};32;32"


def test_min_and_max_name_the_ends_of_a_range(pv):
    assert pv.numbers("CURR MAX;CURR?;CURR? MIN") == [30.6, 0]
