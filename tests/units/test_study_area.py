import numpy as np
import shapely

from districting.units.study_area import overreach_notes


def test_an_outline_far_beyond_the_incidents_gets_a_note():
    xy = np.random.default_rng(0).uniform(0, 4000, (500, 2))
    assert overreach_notes(shapely.box(-400, -400, 4400, 4400), xy) == []
    assert "--boundary" in overreach_notes(shapely.box(0, 0, 8000, 4000), xy)[0]
    assert overreach_notes(shapely.box(0, 0, 8000, 4000), xy[:20]) == []
