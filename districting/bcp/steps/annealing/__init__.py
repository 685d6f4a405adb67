"""Heuristic search: compact starts, refinement and exact rebalancing."""
