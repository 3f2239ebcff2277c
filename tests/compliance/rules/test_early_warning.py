import numpy as np
import pytest

from tests.compliance.engine.loads import judged, load, statuses
from tests.tracking.filters.scenes import WAREHOUSE, positions, standing
from tracking.contract import filters

AHEAD = ("acid-base", "A", "B", "ahead")


def driven(x, vx_mps, y=0.0, **place):
    return judged(
        load("A", "acid", x=x, y=y, vx_mps=vx_mps, measured=True, **place), load("B", "base")
    )


def test_a_load_heading_into_a_breach_is_warned_of_at_once():
    engine = driven(x=11, vx_mps=-2)  # 10 m between the edges, 3.904 m to go
    assert statuses(engine) == {AHEAD: "warning"}
    finding = engine.findings[AHEAD]
    assert finding.message.endswith("will be less than 20 ft apart within 2 s.")
    assert finding.delay_s == 0


def test_a_breach_in_the_middle_of_the_path_counts():
    assert statuses(driven(x=8, y=7, vx_mps=-6)) == {AHEAD: "warning"}


@pytest.mark.parametrize(
    "motion",
    [
        {"x": 11, "vx_mps": 2},
        {"x": 13.2, "vx_mps": -2},
        {"x": 8, "y": 7.096, "vx_mps": -6},
        {"x": 11, "vx_mps": float("nan")},
        {"x": 11, "vx_mps": -2, "stale": True},
    ],
    ids=["leaving", "too far", "grazing", "no velocity", "silent"],
)
def test_other_courses_give_no_warning(motion):
    assert not [key for key in driven(**motion).findings if key[0] != "unknown"]


@pytest.mark.parametrize("sigma_m", [0.1, 0.3, 1.0])
def test_a_standing_tag_just_clear_of_the_limit_gives_no_warning(sigma_m):
    path = standing((7.2 + 2.5 * sigma_m, 0, 1), 0, 60)
    path[:, 1:3] += np.random.default_rng(7).normal(0, sigma_m, (len(path), 2))
    plugin = filters.get("position")
    fixes = plugin(WAREHOUSE, plugin.parse_settings({})).update(
        positions(path, radius_m=2.45 * sigma_m)
    )
    assert np.abs(fixes["vx_mps"]).max() > 0.5
    engine = judged(load("B", "base"))
    for _, _, x, y, _, vx, vy, radius in fixes.tolist():
        engine.put(
            load("A", "acid", x=x, y=y, vx_mps=vx, vy_mps=vy, radius95_m=radius, measured=True)
        )
        assert AHEAD not in engine.settle()
