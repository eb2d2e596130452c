"""Lookup tables: where the points go, and how they come to obey an instrument."""

from .build import build_table
from .table import CurveTooDim, Table, TableRules

__all__ = ["CurveTooDim", "Table", "TableRules", "build_table"]
