"""When the calls came: elapsed time and the local clock, and the period that the records cover."""
