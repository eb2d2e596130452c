"""Figures and remarks as people read them, for the terminal and the report alike."""
