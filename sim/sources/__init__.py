"""Simulated sources: one wire dialect in each file, over the shared physics."""
