"""The cost by which equally balanced plans are ranked: a sum of terms under one protocol."""
