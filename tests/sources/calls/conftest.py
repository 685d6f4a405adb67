import pytest

from tests.sources.calls.records import cars_sent


@pytest.fixture
def cars():
    return cars_sent()
