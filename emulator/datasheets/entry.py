"""One module of a list: its datasheet, or the reason why it has none."""

from typing import NamedTuple

from ..errors import InputError
from .datasheet import Datasheet


class Entry(NamedTuple):
    place: str  # where it stands, for people
    name: str
    sheet: Datasheet | InputError
