"""Driving a source: limits, the run loop and scoring."""
