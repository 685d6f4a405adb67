"""Methods that prove: enumeration, and the flow and cut formulations in SCIP."""
