"""Physics, fits, tables and the control loop."""

from .clock import Clock, VirtualClock, WallClock
from .control.score import Score
from .curves import Curve, Parameters
from .datasheets import Datasheet
from .errors import InputError, InstrumentError, LinkError, OutputNotOff, PvemuError, PvemuWarning, SafetyStop
from .fits.datasheet import fit_datasheet
from .fits.sweep import Refit, SweepFit, fit_sweep, refit_module
from .interfaces import Conditions, Model, Profile, Source, Tracer
from .matrix import Matrix
from .models import mixed_array  # noqa: F401  (it registers its kind of stored model)
from .models.array import Array
from .models.en50530 import StandardGenerator
from .models.module import Module
from .readers.datasheets import library_datasheet, read_datasheet
from .readers.matrix import read_matrix
from .readers.measured_model import MeasuredModel
from .readers.model_file import load_model
from .readers.sweeps import read_sweep
from .sweep import Sweep
from .tables import Table, TableRules
from .writers.model_file import save_model
from .writers.sweep_file import write_sweep

__all__ = [
    "Array",
    "Clock",
    "Conditions",
    "Curve",
    "Datasheet",
    "InputError",
    "InstrumentError",
    "LinkError",
    "Matrix",
    "MeasuredModel",
    "Model",
    "Module",
    "OutputNotOff",
    "Parameters",
    "Profile",
    "PvemuError",
    "PvemuWarning",
    "Refit",
    "SafetyStop",
    "Score",
    "Source",
    "StandardGenerator",
    "Sweep",
    "SweepFit",
    "Table",
    "TableRules",
    "Tracer",
    "VirtualClock",
    "WallClock",
    "fit_datasheet",
    "fit_sweep",
    "library_datasheet",
    "load_model",
    "read_datasheet",
    "read_matrix",
    "read_sweep",
    "refit_module",
    "save_model",
    "write_sweep",
]
