"""Choose the columns of a dispatch record, on their headings and on their values."""
