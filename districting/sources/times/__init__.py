"""Dates and times of day, read from columns of text."""
