"""Bounds on the lightest district: by counting, by enumeration and by the paper's formulations."""
