"""The graph that the kernels work on: its cost, its contraction, its constraints, and ways to cover it."""
