"""Redraw a few neighbouring districts exactly, which reaches weights that a walk of single moves misses."""
