"""The cut formulation, and the separation that its branch-and-cut needs."""

from districting.bcp.proofs.formulations.cut.model import compile_separation, solve_cut

__all__ = ["compile_separation", "solve_cut"]
