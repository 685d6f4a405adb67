"""Choose among a file's layers, and join those that are parts of one."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from districting._arrays import Bools, Geometries
from districting._words import listing
from districting.errors import InputError
from districting.sources.layers.offers import Offer
from districting.sources.tables.names import fold, words

_SLIVER = 0.05  # of the smaller's area, by which two parts of one layer of polygons may overlap
_MINGLED = 0.5  # of the smaller's ground, from which two sets of points or lines are in the same place


@dataclass(frozen=True, eq=False)
class Candidate:
    """A layer's rows, and which of them have a shape that is wanted."""

    offer: Offer
    frame: gpd.GeoDataFrame
    wanted: Bools
    shapes: Geometries  # of those rows, in degrees

    @cached_property
    def dimension(self) -> int:
        return int(np.bincount(shapely.get_dimensions(self.shapes)).argmax())

    @cached_property
    def ground(self) -> shapely.Geometry:
        if self.dimension == 2:
            return shapely.union_all(shapely.make_valid(self.shapes))
        return shapely.multipoints(shapely.get_coordinates(self.shapes)).convex_hull

    @property
    def columns(self) -> set[str]:
        return {str(column).casefold() for column in self.frame.columns}


def named(offers: Sequence[Offer], name: str, source: str) -> list[list[Offer]]:
    """The layers that the user means, in groups that are all to be read. Within a group, parts are looked for.

    A name is a layer's or that of what holds it. Several have commas between them, and * is any text.
    """
    if found := _called(offers, name):
        return [found]
    groups = []
    for piece in filter(None, map(str.strip, name.split(","))) if name.strip(", ") else [name]:
        pattern = re.compile(".*".join(map(re.escape, fold(piece).split("*"))))
        matches = [[offer] for offer in offers if pattern.fullmatch(fold(offer.name))]
        if not (matches := matches or list(filter(None, [_called(offers, piece)]))):
            known = listing((offer.name for offer in offers), most=30)
            raise InputError(f"{source} has no layer named {piece!r}. It has {known}.")
        groups += [group for group in matches if group not in groups]
    return groups


def _called(offers: Sequence[Offer], name: str) -> list[Offer]:
    bare = re.sub(r"(?i)^main\.", "", name)  # ArcGIS's prefix for a GeoPackage's layers
    for simplify in (str, fold, words):
        if own := [offer for offer in offers if simplify(offer.name) in {simplify(name), simplify(bare)} - {""}]:
            folders = {offer.holders[-1] for offer in own if offer.is_kml}
            return [offer for offer in offers if offer in own or folders & set(offer.folders)]
    steps = {words(step) for step in re.split(r"[/\\]", name)}
    return [offer for offer in offers if "*" not in name and steps <= set(map(words, offer.holders)) - {""}]


def belongs(part: Candidate, others: Collection[Candidate]) -> bool:
    """Whether `part` continues the layer that the others make: it is of their kind, and somewhere else."""
    return all(_is_alike(part, other) and _is_apart(part, other) for other in others)


def _is_alike(one: Candidate, other: Candidate) -> bool:
    if one.dimension != other.dimension:
        return False
    if one.offer.is_kml and other.offer.is_kml:
        return True
    # A few stations and a few hydrants may have the same columns, and lie apart by chance.
    is_chance = one.dimension == 0 and one.offer.file == other.offer.file
    names = set(words(one.offer.name).split()) & set(words(other.offer.name).split())
    return one.columns == other.columns and (bool(names) or not is_chance)


def _is_apart(one: Candidate, other: Candidate) -> bool:
    if one.dimension < 2 and one.offer.is_kml:  # people sort placemarks into folders by anything
        return not set(shapely.to_wkb(one.shapes)) & set(shapely.to_wkb(other.shapes))
    if smaller := min(one.ground.area, other.ground.area):
        return one.ground.intersection(other.ground).area < (_SLIVER if one.dimension == 2 else _MINGLED) * smaller
    return one.ground.distance(other.ground) > 1e-6 or one.ground.touches(other.ground)
