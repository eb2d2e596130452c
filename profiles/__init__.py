"""Irradiance and cell temperature over time: weather files, built-in shapes and live input."""

from .live import LiveProfile, StreamProfile
from .opening import open_profile
from .points import ConstantProfile, LoopedProfile, PointProfile

__all__ = ["ConstantProfile", "LiveProfile", "LoopedProfile", "PointProfile", "StreamProfile", "open_profile"]
