"""Read, write and generate instances in the paper's format."""
