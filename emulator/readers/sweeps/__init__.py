"""Finding the I-V curves in a file, ours or another program's."""

from .reader import read_sweep

__all__ = ["read_sweep"]
