"""How the solver's loops are compiled, and the helpers that they share."""
