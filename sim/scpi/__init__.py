"""The instrument's side of SCPI and IEEE 488.2."""

from .errors import ScpiError
from .headers import command
from .instrument import ScpiInstrument
from .parameters import boolean, channel_list, choice, integer, limit, number, number_array, numbers, string

__all__ = [
    "ScpiError",
    "ScpiInstrument",
    "boolean",
    "channel_list",
    "choice",
    "command",
    "integer",
    "limit",
    "number",
    "number_array",
    "numbers",
    "string",
]
