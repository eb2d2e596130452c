"""Seeded searches for a minimum. They know nothing of PV."""

from .harmony import harmony_search
from .search import Optimum
from .swarm import particle_swarm

__all__ = ["Optimum", "harmony_search", "particle_swarm"]
