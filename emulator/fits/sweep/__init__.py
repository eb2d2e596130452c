"""Fits to measured I-V sweeps, and modules refitted to them."""

from .fit import METHODS, MODELS, OBJECTIVES, fit_sweep
from .matrix import Matrix, read_matrix
from .refit import Refit, refit_module
from .result import SweepFit

__all__ = ["METHODS", "MODELS", "OBJECTIVES", "Matrix", "Refit", "SweepFit", "fit_sweep", "read_matrix", "refit_module"]
