"""The live page of `pvemu run --web`."""

from .server import live_page
from .steering import Steering

__all__ = ["Steering", "live_page"]
