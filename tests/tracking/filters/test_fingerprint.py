import numpy as np
import pytest

from tests.reference import shared
from tests.tracking.filters.scenes import ROOM, WAREHOUSE, errors_m, levels, standing
from tracking.contract import Site
from tracking.recordings import read_recording, read_truth
from tracking.scoring import score
from tracking.tracker import Tracker


@pytest.mark.parametrize("place", [(5, 5, 1), (30, 20, 1), (55, 35, 1)])
def test_the_tag_is_placed_roughly_and_the_radius_says_so(place):
    path = standing(place, 0, 5, 1)
    fixes = Tracker(WAREHOUSE).update(levels(WAREHOUSE, path))
    assert errors_m(fixes, path).max() < 6 < fixes["radius95_m"].min()


def test_one_beacon_gives_a_radius_that_reaches_the_tag():
    path = standing((15, 10, 1), 0, 1, 1)
    fixes = Tracker(ROOM).update(levels(ROOM, path)[:1])
    assert fixes["radius95_m"][0] > np.hypot(15, 10)


def test_beacons_of_unknown_place_give_no_fix():
    site = Site(beacons_m=np.full((4, 3), np.nan))
    assert len(Tracker(site).update(levels(ROOM, standing((5, 5, 1), 0, 1)))) == 0


def test_a_real_walk_beats_guessing_the_middle_and_lies_inside_the_radius():
    folder = shared("datasets/rssi-office/zigzagging_with_rotation")
    recording = read_recording(folder)
    fixes = Tracker(Site(beacons_m=recording.beacons_m)).update(recording.readings)
    result = score(fixes, recording.readings, {0: read_truth(folder)[recording.tags[0]]})
    assert result.rmse_m < 5.85
    assert result.inside > 0.9
