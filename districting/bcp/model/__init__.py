"""What the solver is given and gives back, and the graph that it works on."""
