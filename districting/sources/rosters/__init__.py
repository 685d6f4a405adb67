"""Cars by district, day and shift, from a number or from a department's own table."""
