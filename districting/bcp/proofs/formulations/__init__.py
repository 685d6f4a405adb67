"""The paper's flow and cut formulations, solved in SCIP."""
