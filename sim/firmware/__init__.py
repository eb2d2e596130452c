"""Firmware in C or C++ as a plant's controller: building it, and calling it without going down with it."""
