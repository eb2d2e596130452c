"""Datasheets as people have them: keywords, files and the CEC library."""

from .datasheet import Datasheet, NoctRow
from .files import read_datasheet
from .library import library_datasheet, search_library

__all__ = ["Datasheet", "NoctRow", "library_datasheet", "read_datasheet", "search_library"]
