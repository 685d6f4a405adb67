"""Simulated annealing of single moves, on ever finer copies of the graph."""
