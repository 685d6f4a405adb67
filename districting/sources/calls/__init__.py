"""Dispatch records: the cars that were sent to calls, with their times and priorities."""
