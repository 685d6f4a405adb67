"""Which parts of branch-and-cut to use."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class CutFamilies:
    """Switch a family off to see what it does. Integer points are always separated: the model needs it."""

    fractional: bool = True
    """Separator inequalities at fractional points, by a minimum vertex cut."""
    lifting: bool = True
    """Drop from a separator the vertices that only a path too heavy for the class can use (Proposition 3.1)."""
    covers: bool = True
    """Lifted minimal covers of each class's weight limit."""
    cross: bool = True
    """Cross inequalities (Proposition 3.2). Only the method `cut-cross` uses them."""
    propagation: bool = True
    """Bar from a class the vertices that can no longer reach it."""
