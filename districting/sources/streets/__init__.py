"""Street networks, from a file or from OpenStreetMap."""

from districting.sources.streets.download import download_streets
from districting.sources.streets.inspection import holds_streets, inspect_streets
from districting.sources.streets.model import Streets
from districting.sources.streets.read import read_streets

__all__ = ["Streets", "download_streets", "holds_streets", "inspect_streets", "read_streets"]
