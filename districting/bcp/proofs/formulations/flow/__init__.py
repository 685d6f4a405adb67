"""The flow formulation."""

from districting.bcp.proofs.formulations.flow.model import solve_flow

__all__ = ["solve_flow"]
