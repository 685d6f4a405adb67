"""The number of this release. pyproject.toml reads it from here, so it is also right in an updated clone."""

RELEASE = "0.3.0"
