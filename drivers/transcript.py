"""Notes each call of a driver in the wire log, between its bytes, so that a transcript can be played to it again."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict

from ..emulator.curves import Curve
from ..emulator.interfaces import Switchable
from .channel import Channel
from .driver import Driver, Instrument

OPENING, CALL, RESULT, FAILURE = "replay: ", "call: ", "result: ", "failure: "
_METHODS = "configure load read read_power set_levels measure set_output output_is_on recover release"


def record_calls(instrument: Switchable, channel: Channel, driver: Driver, options: Mapping[str, str]) -> None:
    """From now on. For a supply, give the supply itself: the loop that steers it is no part of its driver."""
    opening = {
        "driver": driver.name,
        "description": getattr(driver, "description", None),
        "identity": instrument.identity,
        "options": dict(options),
        "answers": channel.answers_at_creation,
        "framing": asdict(channel.framing),
    }
    channel.remark(OPENING + json.dumps(opening))
    recorder = _Recorder(channel)
    for name in _METHODS.split():
        if method := getattr(instrument, name, None):
            setattr(instrument, name, recorder.noting(name, method))
    if isinstance(instrument, Instrument):  # a tracer's steps go by their titles
        steps = [(title, recorder.noting(title, action)) for title, action in instrument.check_steps()]
        instrument.check_steps = lambda: steps  # type: ignore[method-assign]


class _Recorder:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._is_in_call = False

    def noting(self, name: str, method: Callable[..., object]) -> Callable[..., object]:
        def noted(*arguments: object) -> object:
            if self._is_in_call:  # the driver calls itself
                return method(*arguments)
            self._channel.remark(CALL + as_json([name, *arguments]))
            self._is_in_call = True
            try:
                result = method(*arguments)
            except BaseException as error:
                self._channel.remark(f"{FAILURE}{type(error).__name__}: {error}")
                raise
            finally:
                self._is_in_call = False
            self._channel.remark(RESULT + as_json(result))
            return result

        return noted


def as_json(value: object) -> str:
    return json.dumps(value, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, Curve):
        outline = value.outline(64)
        return {"voltage": outline[0].tolist(), "current": outline[1].tolist()}
    return value.item() if hasattr(value, "item") else str(value)
