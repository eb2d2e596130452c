"""A late or partial reply is never taken for another's answer."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvemu.drivers import Channel, Instrument, scpi
from pvemu.drivers.wire_log import WireLog
from pvemu.emulator import InputError, LinkError, VirtualClock

IDENTITY = (b"*IDN?\n", b"Maker,Model,1,1.0\n")


class Meter(Instrument):
    def __init__(self, link, log=None):
        super().__init__(Channel(link, link.clock, log), "Maker,Model,1,1.0")

    def ask(self, question):
        return self.channel.query(question, scpi.number)

    def set_output(self, on):
        self.channel.write("OFF")

    def output_is_on(self):
        raise NotImplementedError


@pytest.fixture
def meter(script):
    return Meter(script)


@pytest.mark.parametrize(
    "spoilt",
    [[(b"12.34\n", 2.5)], [(b"12.", 1.9), (b"34\n", 2.5)], [(b"1\xfe.34\n", 0.1)], [(b"12\n.34\n", 0.1)], []],
    ids=["late", "timeout inside the number", "garbled", "split in two", "lost"],
)
def test_a_spoilt_reply_is_an_error_and_the_next_question_gets_its_own(script, meter, spoilt):
    script.expect((b"V?\n", spoilt), IDENTITY, (b"I?\n", b"5.6\n"))
    with pytest.raises(LinkError, match=r"No usable answer to 'V\?'"):
        meter.ask("V?")
    assert meter.ask("I?") == 5.6


@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n"])
def test_a_reply_may_come_byte_by_byte(script, meter, ending):
    script.expect((b"V?\n", [(bytes([byte]), 0.1) for byte in b"12.34" + ending]), (b"I?\n", b"5.6" + ending))
    assert (meter.ask("V?"), meter.ask("I?")) == (12.34, 5.6)


def test_off_goes_out_at_once_while_in_doubt(script, meter):
    script.expect(b"V?\n", b"OFF\n")
    with pytest.raises(LinkError):
        meter.ask("V?")
    meter.set_output(False)
    assert script.sent_at == [0, 2]


def test_ctrl_c_during_a_question_leaves_no_reply_behind(script, meter, monkeypatch):
    script.expect((b"V?\n", b"12.34\n"), IDENTITY, (b"I?\n", b"5.6\n"))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(script, "read", interrupt)
        meter.ask("V?")
    assert meter.ask("I?") == 5.6


def test_off_never_joins_a_message_that_was_cut_short(script, meter, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(script, "write", interrupt)
        meter.channel.write("TABLE 1,2,3")
    script.expect(b"\nOFF\n")
    meter.set_output(False)


def interrupt(_):
    raise KeyboardInterrupt


class SlowEcho:
    """Answers "N?" with N, in order, in two pieces. Apart from its stalls it is slow, but in time."""

    def __init__(self, stalls_s, usual_s):
        self.clock, self.arrivals, self.free_s = VirtualClock(), [], 0.0
        self.stalls_s, self.usual_s = list(stalls_s), usual_s

    def write(self, data):
        reply = IDENTITY[1] if data == IDENTITY[0] else data.replace(b"?", b"")
        for piece in (reply[:2], reply[2:]):
            stall_s = self.stalls_s.pop() if self.stalls_s and data != IDENTITY[0] else 0
            self.free_s = max(self.free_s, self.clock.now()) + self.usual_s + stall_s
            self.arrivals.append((self.free_s, piece))

    def read(self, timeout_s):
        if self.arrivals and self.arrivals[0][0] <= self.clock.now() + timeout_s:
            self.clock.sleep_until(self.arrivals[0][0])
            return self.arrivals.pop(0)[1]
        self.clock.sleep(timeout_s)
        return b""


@settings(max_examples=200)
@given(st.lists(st.sampled_from([0, 1.9, 2.1, 4.5, 7, 11]), max_size=8), st.sampled_from([0.001, 0.1, 0.6]))
def test_whatever_the_stalls_an_answer_is_its_questions_own(stalls_s, usual_s):
    meter = Meter(SlowEcho(stalls_s, usual_s))
    for number in range(1000, 1100):
        with suppress(LinkError):
            assert meter.ask(f"{number}?") == number
    assert meter.ask("7777?") == 7777


def test_an_instrument_that_never_stops_talking_is_an_error(script, meter, monkeypatch):
    monkeypatch.setattr(script, "read", lambda timeout_s: script.clock.sleep(0.01) or b"12.34")
    with pytest.raises(LinkError, match="does not stop"):
        meter.channel.drain()


@pytest.mark.parametrize("text", ["VOLT 5\nOUTP ON", "VOLT 5\rOUTP ON", "VOLT 5\x00", "VOLT 5 µV"])
def test_a_message_is_one_line_of_ascii(meter, text):
    with pytest.raises(InputError):
        meter.channel.write(text)


@pytest.mark.parametrize("text", ["", "nan", "inf", "9.91E+37", "-9.9e37", "1_0", "1.2.3", "0x10", "1,5", "1e999"])
def test_only_a_plain_finite_number_is_a_reading(text):
    with pytest.raises(LinkError):
        scpi.number(text)


def test_the_wire_log_shows_every_byte(script, tmp_path):
    log = WireLog(tmp_path / "wire.log")
    script.expect((b"V?\n", b"\x1b1\xfe\r\n", 0.25))
    with pytest.raises(LinkError):
        Meter(script, log).ask("V?")
    log.close()
    sent, received, remark = log.path.read_text().splitlines()
    assert (sent.split(), received.split()) == (["0.0000", ">", r"V?\n"], ["0.2500", "<", r"\x1b1\xfe\r\n"])
    assert "stray bytes" in remark
