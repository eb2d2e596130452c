"""Physics, fits, tables and the control loop."""

from .clock import Clock, VirtualClock, WallClock
from .control.score import Score
from .curves import Curve, Parameters
from .datasheets import Datasheet, library_datasheet, read_datasheet
from .errors import InputError, InstrumentError, LinkError, OutputNotOff, PvemuError, PvemuWarning, SafetyStop
from .fits.datasheet import fit_datasheet
from .fits.sweep import Matrix, Refit, SweepFit, fit_sweep, read_matrix, refit_module
from .interfaces import Conditions, Model, Profile, Source, Tracer
from .models.array import Array
from .models.en50530 import StandardGenerator
from .models.measured import MeasuredModel
from .models.module import Module
from .models.store import load_model, save_model
from .sweeps import Sweep, read_sweep, write_sweep
from .tables import Table, TableRules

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
