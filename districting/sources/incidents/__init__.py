"""Incident files as cities publish them, read into located, filtered and weighted points."""

from districting.sources.incidents.inspection import Inspection, inspect_incidents
from districting.sources.incidents.loading import load_incidents
from districting.sources.incidents.model import Account, Incidents
from districting.sources.incidents.settings import Reading, Workload

__all__ = [
    "Account",
    "Incidents",
    "Inspection",
    "Reading",
    "Workload",
    "inspect_incidents",
    "load_incidents",
]
