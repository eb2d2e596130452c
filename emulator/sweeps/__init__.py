"""Measured I-V sweeps and their files."""

from .native import write_sweep
from .reader import read_sweep
from .sweep import Sweep

__all__ = ["Sweep", "read_sweep", "write_sweep"]
