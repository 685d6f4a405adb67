"""Plans as k disjoint connected sets of at least one weight. It suits districts of a few units each."""
