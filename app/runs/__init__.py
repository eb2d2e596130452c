"""A run from start to finish: its settings, its safe beginning and end, and the folder that it leaves."""
