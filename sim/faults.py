"""Things that go wrong on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..emulator.errors import InputError

FAULT_KINDS = ("timeout", "late", "partial", "garbled", "disconnect", "trip")


@dataclass(frozen=True)
class Fault:
    """One fault at one exchange, counted from 0.

    `timeout`, `late`, `partial` and `garbled` spoil the first reply from that exchange on; the command is obeyed.
    A late reply, or the second half of a partial one, comes at the worst time: when the client next writes.
    `disconnect` loses the message and the connection. `trip` fires the protection just before the message.
    """

    kind: str
    exchange: int

    def __post_init__(self) -> None:
        if self.kind not in FAULT_KINDS:
            raise InputError(f"Unknown fault {self.kind!r}. Choose from {', '.join(FAULT_KINDS)}.")
        if self.exchange < 0:
            raise InputError(f"A fault's exchange counts from 0, so it cannot be {self.exchange}.")

    @classmethod
    def from_text(cls, text: str) -> "Fault":
        """From KIND:EXCHANGE."""
        kind, _, exchange = text.partition(":")
        try:
            count = int(exchange)
        except ValueError:
            raise InputError(f"Write a fault as KIND:EXCHANGE, such as late:40, not {text!r}.") from None
        return cls(kind.strip().lower(), count)


class FaultPlan:
    """Counts exchanges, over all connections, and says which faults are due."""

    def __init__(self, faults: Iterable[Fault] | None) -> None:
        self.exchanges = 0
        self._kinds: dict[int, list[str]] = {}
        for fault in faults or ():
            self._kinds.setdefault(fault.exchange, []).append(fault.kind)

    def next_exchange(self) -> list[str] | None:
        self.exchanges += 1
        return self._kinds.pop(self.exchanges - 1, None)


def spoil(reply: bytes, kind: str) -> tuple[bytes, bytes]:
    """What arrives in time, and what arrives too late."""
    middle = len(reply.rstrip(b"\r\n")) // 2
    if kind == "late":
        return b"", reply
    if kind == "partial":
        return reply[:middle], reply[middle:]
    if kind == "garbled":  # never into another valid reply, which no client could detect without a checksum
        return reply[:middle] + b"\xfe\xa0" + reply[middle + 1 :], b""
    return b"", b""
