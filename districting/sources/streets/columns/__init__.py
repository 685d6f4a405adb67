"""What a centreline layer's columns say of each street. Each is weighed on its heading and on its values."""

from districting.sources.streets.columns.reading import StreetColumns, read_columns

__all__ = ["StreetColumns", "read_columns"]
