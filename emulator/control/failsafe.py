"""Switching off, and making sure of it."""

from ..clock import Clock
from ..errors import OutputNotOff
from ..interfaces import Switchable

_ATTEMPTS = 4
_PAUSE_S = 0.25


def switch_off(instrument: Switchable, clock: Clock) -> int:
    """Return only once the instrument itself has said that its output is off; else raise OutputNotOff.

    Gives how many times it connected again for that. Ctrl-C does not cut this short: it is raised afterwards.
    """
    interrupt: KeyboardInterrupt | None = None
    trouble = ""
    for attempt in range(_ATTEMPTS):
        try:
            if attempt:
                clock.sleep(_PAUSE_S * (attempt - 1))
                _try_to_recover(instrument)
            instrument.set_output(False)
            if not instrument.output_is_on():
                break
            trouble = "it still reports the output on."
        except KeyboardInterrupt as error:
            interrupt, trouble = error, "interrupted."
        except Exception as error:
            trouble = str(error) or type(error).__name__
    else:
        raise OutputNotOff(
            f"THE OUTPUT MAY STILL BE ON. Switch {instrument.identity} off by hand now. "
            f"Off could not be confirmed in {_ATTEMPTS} tries: {trouble}"
        )
    if interrupt:
        raise interrupt
    return attempt


def _try_to_recover(instrument: Switchable) -> None:
    try:
        instrument.recover()
    except Exception:  # an instrument that cannot answer may still obey, so the command is sent all the same
        return
