"""The separate parts of a graph: each one's best plan and bound, and how the districts are shared among them."""
