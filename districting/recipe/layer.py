"""A file, with the layer and the rows of it that are meant."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from districting.errors import InputError

_FILE_AND_CHOICES = re.compile(r"(.+?\.\w{1,10}):([^/\\].*)")
# As ArcGIS writes a layer's path: city.gdb/Beats, city.gdb\Dataset\Beats or police.gpkg\main.beats.
_INSIDE_DATABASE = re.compile(r"(.+?\.(?:gdb|gpkg|sqlite))[/\\](?:[^:]*[/\\])?([^:/\\]+)(:.*)?", re.IGNORECASE)
_FILE_ENDING = re.compile(r"\.(shp|gpkg|gdb|(geo)?json|csv|zip|gz|km[lz]|parquet|xlsx?)$", re.IGNORECASE)


@dataclass(frozen=True)
class Layer:
    path: Path
    name: str | None = None
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Keep the rows that have one of these values in each of these columns."""

    @classmethod
    def parse(cls, text: str | Path) -> "Layer":
        """Read `FILE`, `FILE:LAYER`, `FILE:COLUMN=VALUE,VALUE`, or a layer followed by columns.

        >>> layer = Layer.parse("police.gpkg:beats:district=11,12")
        >>> layer.path.name, layer.name, layer.where
        ('police.gpkg', 'beats', {'district': ('11', '12')})
        """
        file, choices = split_choices(str(text))
        names = []
        where = {}
        for choice in choices.split(":")[1:]:
            column, equals, values = (part.strip() for part in choice.partition("="))
            if not equals:
                names.append(column)
            elif column in where or not column or not values.strip(", "):
                raise InputError(f"Cannot read {choice!r} in {text}. Name a column once, as FILE:COLUMN=VALUE,VALUE.")
            else:
                where[column] = tuple(value.strip() for value in values.split(",") if value.strip())
        if len(names) > 1:
            raise InputError(f"{text} names more than one layer. Write FILE:LAYER or FILE:COLUMN=VALUE.")
        return cls(Path(file), names[0] if names else None, where)


def split_choices(text: str) -> tuple[str, str]:
    """The file's path, and whatever follows it from the colon on."""
    if os.path.exists(text):  # noqa: PTH110  (Path.exists raises on an over-long name)
        return text, ""
    if (inside := _INSIDE_DATABASE.fullmatch(text)) and not _FILE_ENDING.search(inside[2]):
        return inside[1], f":{inside[2]}{inside[3] or ''}"
    match = _FILE_AND_CHOICES.fullmatch(text)
    return (match[1], ":" + match[2]) if match else (text, "")
