"""Plays a transcript of `pvemu instruments check` to its driver: the same calls, and the instrument's own replies."""

import json
from collections import deque

import pytest

from pvemu.drivers import Channel, Framing, Options, Protection, find_driver
from pvemu.drivers.supplies.described import driver_from_text
from pvemu.drivers.transcript import CALL, FAILURE, OPENING, RESULT, as_json
from pvemu.emulator import PvemuError, VirtualClock
from pvemu.emulator.curves import PointCurve


def is_transcript(path):
    return f" ! {OPENING}".encode() in path.read_bytes()


def events_of(text):
    """Line number, mark and text of each line of the wire log."""
    for number, line in enumerate(text.splitlines(), 1):
        seconds, _, rest = line.lstrip().partition(" ")
        if seconds.replace(".", "", 1).isdigit() and rest[:1] in ("<", ">", "!"):
            yield number, rest[0], rest[2:].encode("ascii").decode("unicode_escape")


class RecordedLink:
    """Holds the traffic of one call. Replies come in their recorded order and at once; an event marks a silence."""

    def __init__(self, clock):
        self.clock = clock
        self.events = deque()

    def write(self, data):
        self.skip_remarks()
        number, mark, text = self.events.popleft() if self.events else (self.line, None, "nothing more")
        if (mark, text) != (">", data.decode("latin-1")):  # pytest.fail passes through a driver's `except Exception`
            pytest.fail(f"line {number}: the driver sends {data!r}, where the transcript has {text!r}")

    def read(self, timeout_s):
        if self.events and self.events[0][1] == "<":
            return self.events.popleft()[2].encode("latin-1")
        self.skip_remarks()
        self.clock.sleep(timeout_s)
        return b""

    def skip_remarks(self):
        while self.events and self.events[0][1] == "!":
            self.events.popleft()

    def reopen(self):
        self.skip_remarks()

    def close(self):
        pass


def replay(text):
    """Fails unless the driver sends the same bytes and makes the same of the replies. Returns the number of calls."""
    events = events_of(text)
    opening = next(json.loads(note.removeprefix(OPENING)) for _, _, note in events if note.startswith(OPENING))
    name, description = opening["driver"], opening["description"]
    driver = driver_from_text(description, name) if description else find_driver(name)
    link = RecordedLink(VirtualClock())
    channel = Channel(link, link.clock)
    channel.framing = Framing(**opening["framing"])
    with channel.making_driver(opening["answers"]):
        instrument = driver.create(channel, opening["identity"], Options(opening["options"]))
    calls = 0
    for link.line, mark, note in events:
        if mark == "!" and note.startswith(CALL):
            call = json.loads(note.removeprefix(CALL))
            link.events.clear()
        elif mark == "!" and note.startswith((RESULT, FAILURE)):
            repeat(instrument, call, note, link)
            calls += 1
        else:
            link.events.append((link.line, mark, note))
    return calls


def repeat(instrument, call, recorded, link):
    name, *arguments = call
    if name == "configure":
        arguments = [Protection(*arguments[0])]
    elif name == "load":
        arguments = [PointCurve(**arguments[0])]
    action = getattr(instrument, name, None) or dict(instrument.check_steps())[name]
    where = f"line {link.line}: {name}"
    if recorded.startswith(FAILURE):
        with pytest.raises(PvemuError):
            action(*arguments)
        return
    result, expected = json.loads(as_json(action(*arguments))), json.loads(recorded.removeprefix(RESULT))
    if not isinstance(expected, list):
        assert result == expected, where
    elif hasattr(instrument, name):  # what a titled step returns may hold the time
        assert result[: len(expected)] == pytest.approx(expected), where  # a later version may add fields
    link.skip_remarks()
    assert not link.events, f"{where} leaves out {link.events[0][2]!r}"
