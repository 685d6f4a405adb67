"""The flow formulation, as the paper has it and tuned."""

from districting.bcp.proofs.formulations.flow.solve import solve_flow

__all__ = ["solve_flow"]
