"""What a datasheet states, checked, and what is assumed where it is silent. No file is read here."""

from .datasheet import Datasheet, NoctRow

__all__ = ["Datasheet", "NoctRow"]
