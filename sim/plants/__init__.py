"""Plants: the converter, battery and sensors through which a controller meets the source."""

from .contract import Drive, Sensors
from .plant import Plant

__all__ = ["Drive", "Plant", "Sensors"]
