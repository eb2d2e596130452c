"""Entries of the error queue."""

STANDARD_TEXTS = {
    0: "No error",
    -101: "Invalid character",
    -102: "Syntax error",
    -103: "Invalid separator",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -131: "Invalid suffix",
    -141: "Invalid character data",
    -151: "Invalid string data",
    -171: "Invalid expression",
    -200: "Execution error",
    -221: "Settings conflict",
    -222: "Data out of range",
    -223: "Too much data",
    -224: "Illegal parameter value",
    -225: "Out of memory",
    -226: "Lists not same length",
    -230: "Data corrupt or stale",
    -350: "Queue overflow",
    -363: "Input buffer overrun",
}


class ScpiError(Exception):
    """Raised by a handler to refuse its command. Standard codes need no text."""

    def __init__(self, code: int, text: str | None = None) -> None:
        self.code = code
        self.text = text or STANDARD_TEXTS.get(code, "Error")
        super().__init__(code, self.text)

    @property
    def ends_message(self) -> bool:
        """After a command error the parser drops the rest of the message; after any other it goes on."""
        return -200 < self.code <= -100

    @property
    def event_bit(self) -> int:
        """Its bit in the standard event register."""
        return {1: 32, 2: 16, 4: 4}.get(-self.code // 100, 8)
