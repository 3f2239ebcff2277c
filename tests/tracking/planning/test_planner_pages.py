import math

import pytest
from django.urls import reverse

from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from tracking.planning import warming
from tracking.planning.proposing import propose_beacons
from warehouse.errors import InputError
from warehouse.jobs import running

pytestmark = pytest.mark.django_db

OUTLINE_M = [[0, 0], [20, 0], [20, 12], [0, 12]]
CORNERS_M = [(1, 1), (19, 1), (19, 11), (1, 11)]
WALL = {"x1_m": 10, "y1_m": 0, "x2_m": 10, "y2_m": 12}


@pytest.fixture(scope="module", autouse=True)
def _compiled_here():
    warming._run_kernels()


@pytest.fixture
def hall():
    return make.make_warehouse(units="us")


@pytest.fixture
def client(hall):
    return signed_in(make.make_user("admin", hall, "administrator"))


@pytest.fixture
def ask(hall, client):
    def post(route, layout, **more):
        url = reverse(f"layout-{route}", args=[hall.pk])
        return client.post(url, {"layout": layout, **more}, "application/json")

    return post


def beacons(places_m=CORNERS_M, **values):
    return [
        {"name": f"B{n}", "x_m": x, "y_m": y, "z_m": 6, **values}
        for n, (x, y) in enumerate(places_m, 1)
    ]


def layout(hung=None, installation=(), **values):
    chosen = {"beacons": beacons() if hung is None else hung, **dict(installation)}
    return {"outline_m": OUTLINE_M, "ceiling_m": 6, "installations": [chosen], **values}


def band_at(heat, x_m, y_m):
    row, column = int((1 - y_m / 12) * heat["rows"]), int(x_m / 20 * heat["columns"])
    band = int(heat["bands"][row * heat["columns"] + column])
    return heat["legend"][band] if band < len(heat["legend"]) else None


def test_the_middle_is_in_the_band_of_the_worked_example(ask):
    error_m = 0.1 * math.sqrt((81 + 25 + 25) / 4 * (1 / 81 + 1 / 25))
    for target_m, end in ((1.02 * error_m, 1), (0.98 * error_m, 2)):
        heat = ask("heat", layout(planning={"target_m": target_m}), measure="single").json()["map"]
        assert band_at(heat, 10, 6)["to_m"] == end * target_m


def test_a_wall_blinds_the_side_with_two_beacons(ask):
    hung = beacons([*CORNERS_M, (8, 6)])
    heat = ask("heat", layout(hung, walls=[WALL], planning={"target_m": 5})).json()["map"]
    assert heat["share"] == pytest.approx(0.5, abs=0.01)
    [spot] = heat["blind_spots"]
    assert (spot["area_m2"], spot["x_m"], spot["y_m"]) == pytest.approx((120, 15, 6), rel=0.02)
    left = {loss["name"]: round(loss["share_left"], 1) for loss in heat["losses"]}
    assert left == {"B1": 0, "B4": 0, "B5": 0, "B2": 0.5, "B3": 0.5}


def test_a_low_partition_is_seen_over(ask):
    def blind_m2(*heights_m):
        walls = [WALL | {"height_m": height_m} for height_m in heights_m]
        return ask("heat", layout(walls=walls)).json()["map"]["blind_m2"]

    assert blind_m2() == blind_m2(0.9) < blind_m2(2) < blind_m2(3) < blind_m2(6)


def test_a_turned_rack_is_no_floor_and_hides_what_is_behind_it(ask):
    rack = {"x_m": 6, "y_m": 1, "heading_deg": 45, "bays": 12, "depth_m": 1, "levels": 5}
    hung = beacons([(1, 5), (1, 11), (7, 11)])
    heat = ask("heat", layout(hung, racks=[rack])).json()["map"]
    assert band_at(heat, 10.6, 6.3) is None
    assert band_at(heat, 13, 4)["label"] == "blind"
    assert "to_m" in band_at(heat, 7, 8)


def test_the_connected_hardware_supplies_the_figures(hall, ask):
    installation = make.make_installation(hall)
    make.make_connection(installation, driver="cricket")
    answer = ask("heat", layout(installation={"id": installation.pk})).json()
    assert answer["usual"] == {
        "beacon_height_m": 6,
        "sigma_m": 0.02,
        "reach_m": 10.5,
        "opening_deg": 80,
    }
    assert answer["map"]["blind_m2"] == pytest.approx(240)  # its cones do not overlap


def test_another_warehouses_installation_tells_nothing(ask):
    other = make.make_installation(make.make_warehouse("Other"))
    make.make_connection(other, driver="cricket")
    assert ask("heat", layout(installation={"id": other.pk})).json()["usual"]["sigma_m"] == 0.1


def test_a_beacon_outside_is_left_out_and_the_others_keep_their_index(ask):
    heat = ask("heat", layout(beacons([(30, 5), *CORNERS_M]))).json()["map"]
    assert "Beacons outside the outline are left out: 1." in heat["notes"]
    assert sorted(loss["index"] for loss in heat["losses"]) == [1, 2, 3, 4]


def test_no_beacons_leave_the_whole_floor_blind(ask):
    heat = ask("heat", {"outline_m": OUTLINE_M}).json()["map"]
    assert (heat["share"], heat["blind_m2"], heat["losses"]) == (0, pytest.approx(240), [])


def test_the_largest_hall_has_a_bounded_answer(ask):
    outline_m = [[0, 0], [1000, 0], [1000, 1000], [0, 1000]]
    assert len(ask("heat", layout(outline_m=outline_m)).json()["map"]["bands"]) < 61_000


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"outline_m": []}, "Draw the outline first"),
        ({"outline_m": [[0, 0], [9, 9], [9, 0], [0, 9]]}, "crosses itself"),
        ({"outline_m": [[0, 0], [5, 0], [9, 0]]}, "Each side of the hall"),
        ({"outline_m": [[0, 0], [1001, 0], [9, 9]]}, "1 to 1,000 m"),
        ({"racks": [{"x_m": -1, "y_m": -1, "bays": 30, "depth_m": 30}]}, "floor must be"),
        ({"installation": {"tag_height_m": -1}}, "tag's height"),
        ({"hung": beacons([(1, 1)] * 1001, fixed=True)}, "0 to 1,000"),
        ({"planning": {"hardware": "iw"}}, "measures signal levels"),
        ({"planning": {"hardware": "chirp"}}, "times chirps"),
        ({"planning": {"hardware": "nothing"}}, "nothing"),
        ({"planning": {"sigma_m": 11}}, "noise"),
        ({"planning": {"reach_m": 0.1}}, "reach"),
        ({"planning": {"opening_deg": 361}}, "opening angle"),
        ({"planning": {"target_m": 101}}, "The target must be"),
    ],
)
def test_a_draft_that_cannot_be_planned_is_told_why(hall, ask, values, cause):
    answer = ask("heat", layout(**values)).json()
    assert cause in answer["problem"]
    assert "map" not in answer
    assert "dwm1001" in [choice["name"] for choice in answer["hardware"]]
    refusal = ask("propose", layout(**values))
    assert (refusal.status_code, cause in refusal.json()["error"]) == (400, True)
    assert not hall.jobs.exists()


@pytest.mark.parametrize(
    "values",
    [
        {"walls": [WALL | {"x2_m": 10, "y2_m": 0}]},
        {"walls": [WALL | {"height_m": -3}]},
        {"racks": [{"x_m": 5, "y_m": 5, "bays": 0}, {"x_m": 9, "y_m": 5, "levels": -2}]},
        {"racks": [{"x_m": 5, "y_m": 5, "depth_m": 0, "heading_deg": 33}]},
        {"hung": beacons([*CORNERS_M, (1, 1)])},
        {"outline_m": [*OUTLINE_M, [0, 12], [0, 0]]},
    ],
)
def test_half_drawn_items_are_mapped(ask, values):
    assert ask("heat", layout(**values)).json()["map"]["share"] > 0.9


@pytest.mark.parametrize("route", ["heat", "propose"])
def test_only_an_administrator_may_ask_and_only_with_a_layout(hall, client, ask, route):
    url = reverse(f"layout-{route}", args=[hall.pk])
    officer = signed_in(make.make_user("olga", hall, "officer"))
    assert officer.post(url, {"layout": layout()}, "application/json").status_code == 403
    assert client.get(url).status_code == 405
    assert "not valid JSON" in client.post(url, "{", "application/json").json()["error"]
    assert "A layout is an object" in ask(route, None).json()["error"]
    assert "one installation" in ask(route, layout(installations=[{}, {}])).json()["error"]
    assert "x_m" in ask(route, layout(beacons([("east", 1)]))).json()["error"]


@pytest.mark.parametrize("route", ["heat", "propose"])
def test_an_unknown_measure_is_refused(ask, route):
    assert "tracked" in ask(route, layout(), measure=["best"]).json()["error"]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"hung": beacons([(30, 5)], fixed=True)}, "fixed beacon B1 is outside"),
        ({"planning": {"beacon_height_m": 7}}, "above the ceiling"),
    ],
)
def test_an_impossible_brief_starts_no_job(hall, ask, values, cause):
    assert cause in ask("propose", layout(**values)).json()["error"]
    assert not hall.jobs.exists()


@pytest.mark.slow
def test_a_proposal_keeps_fixed_beacons_and_moves_the_others_to_where_they_may_hang(hall, ask):
    hung = beacons([(3.333, 6), (30, 5)], room="Bay")
    hung[0]["fixed"] = True
    planning = {"mounting_m": [[0, 1, 20, 1], [0, 11, 20, 11]], "survive_failure": True}
    ask("propose", layout(hung, planning=planning))
    result = propose_beacons(hall.jobs.get().parameters, lambda *_: None)
    fixed, *new = result["beacons"]
    assert hung[0].items() <= fixed.items()
    assert {beacon["y_m"] for beacon in new} == {1, 11}
    assert sorted(b["name"] for b in new) == [f"B{n + 2}" for n in range(len(new))]
    assert [b["name"] for b in new if b["room"]] == ["B2"]
    assert (result["moved"], result["added"]) == (1, len(new) - 1)
    heat = ask("heat", layout(result["beacons"])).json()["map"]
    assert heat["losses"][0]["share_left"] >= 0.95


@pytest.mark.parametrize("measure", ["tracked", "single"])
def test_a_proposal_meets_the_target_on_the_map_that_is_shown(hall, ask, measure):
    racks = [{"x_m": 3, "y_m": y_m, "bays": 12, "levels": 3} for y_m in (3, 8)]
    values = {"racks": racks, "planning": {"target_m": 0.15}}
    ask("propose", layout(**values), measure=measure)
    result = propose_beacons(hall.jobs.get().parameters, lambda *_: None)
    heat = ask("heat", layout(result["beacons"], **values), measure=measure).json()["map"]
    assert heat["share"] >= 0.95
    assert heat["share"] == pytest.approx(result["share"], abs=0.01)


def test_a_cancelled_proposal_never_runs(client, ask):
    job = ask("propose", layout()).json()
    client.post(job["cancel_url"])
    running.run(job["id"])
    state = client.get(job["url"]).json()
    assert (state["state"], state["result"]) == ("cancelled", None)


def test_progress_rises_as_beacons_are_taken_away(hall, ask):
    ask("propose", layout(planning={"target_m": 0.12}))
    told = []
    propose_beacons(hall.jobs.get().parameters, lambda *news: told.append(news))
    shares = [share for share, _ in told]
    assert shares == sorted(shares)
    assert 0.8 < shares[-1] <= 1
    assert any("Trying fewer" in note for _, note in told)


def test_an_unreachable_target_is_explained_in_the_warehouses_units(hall, ask):
    ask("propose", layout(planning={"reach_m": 3.048}))
    with pytest.raises(InputError, match=r"a reach of 10 ft does not get past the 16\.4"):
        propose_beacons(hall.jobs.get().parameters, lambda *_: None)
