"""What can go wrong. Every message names the cause and, where there is one, the remedy."""


class PvemuError(Exception):
    """Base of all errors that pvemu raises on purpose."""

    exit_status = 2


class InputError(PvemuError, ValueError):
    """A file, value or request that cannot be used. Nothing was switched on because of it."""


class InstrumentError(PvemuError):
    """An instrument cannot be reached, refused a command or reported a fault."""

    exit_status = 3


class LinkError(InstrumentError):
    """A reply was missing, partial or garbled, or the connection broke. Reconnecting may help."""


class SafetyStop(PvemuError):
    """A run was stopped to protect the device under test."""

    exit_status = 3


class OutputNotOff(SafetyStop):
    """The output was told to go off, and that could not be confirmed."""


class PvemuWarning(UserWarning):
    """A result was produced, but something about its input is doubtful."""


class Interrupted(KeyboardInterrupt):
    """The process was sent a signal. Like Ctrl-C, it passes through `except Exception`."""

    def __init__(self, signal_number: int, signal_name: str) -> None:
        super().__init__(f"Interrupted by {signal_name}.")
        self.exit_status = 128 + signal_number
