"""Datasheets from files, tables of modules and the CEC library."""

from .files import read_datasheet
from .library import library_datasheet, search_library

__all__ = ["library_datasheet", "read_datasheet", "search_library"]
