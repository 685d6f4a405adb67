from dataclasses import fields

import pytest

from districting.sources.incidents import Reading, Workload, load_incidents
from tests.sources.saved import BOUNDS, made_up


@pytest.fixture
def frame():
    return made_up()


@pytest.fixture
def write(tmp_path):
    def write(text, name="incidents.csv"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return write


@pytest.fixture
def load(write):
    """Load text as an incident file, with any fields of Reading and Workload."""

    def load(text, *, bounds=BOUNDS, dates_needed=False, dispatches_needed=False, **options):
        reading = Reading(**{field.name: options.pop(field.name) for field in fields(Reading) if field.name in options})
        settings = {"reading": reading, "workload": Workload(**options), "dispatches_needed": dispatches_needed}
        return load_incidents(write(text), bounds=bounds, dates_needed=dates_needed, **settings)

    return load
