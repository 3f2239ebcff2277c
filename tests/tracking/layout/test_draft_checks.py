import pytest
from django.urls import reverse

from tests import factories as make
from tests.tracking.layout.drafting import Editor, furnished_hall
from tracking.layout import drafts
from tracking.layout.document import parse_layout
from warehouse import whereabouts
from warehouse.pages.json_views import MAX_BODY_BYTES


@pytest.fixture
def hall(db):
    return furnished_hall()


@pytest.fixture
def editor(hall):
    return Editor(hall)


def rack(name, y_m, **values):
    return {"name": name, "x_m": 10, "y_m": y_m, **values}


def refusal(editor):
    """The draft's one problem, which must leave it and the published layout as they were."""
    before = drafts.published(editor.hall)
    assert editor.publish() == 400
    [problem] = editor.problems
    assert editor.error == f"Nothing was published, and the draft is kept. {problem['message']}"
    assert drafts.open_draft(editor.hall).layout == parse_layout(editor.layout)
    assert drafts.published(editor.hall) == before
    return problem["message"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"x_m": 41}, "Beacon A004 is outside the building, at (41, 20) m."),
        ({"y_m": 0.01}, "Beacon A004 is on the same spot as A001, at (0, 0.01) m."),
        ({"z_m": 9}, "Beacon A004 is 9 m up, above the ceiling at 8 m."),
        ({"name": "a001"}, "Two beacons are named a001."),
        ({"name": " "}, "An unnamed beacon needs a name."),
    ],
)
def test_a_misplaced_beacon(editor, values, message):
    editor.beacons[3] |= values
    assert refusal(editor) == message
    assert editor.problems[0] == {
        "message": message,
        "kind": "beacon",
        "index": 3,
        "installation": 0,
    }


@pytest.mark.parametrize(
    ("outline_m", "message"),
    [
        ([[0, 0], [40, 20], [40, 0], [0, 20]], "The outline crosses itself at (20, 10) m."),
        ([[0, 0], [1, 1], [2, 2]], "The outline encloses nothing."),
        ([], "The outline needs at least 3 corners."),
    ],
)
def test_an_unusable_outline(editor, outline_m, message):
    editor.layout["outline_m"] = outline_m
    assert refusal(editor) == message


@pytest.mark.parametrize(
    ("slot", "change", "message"),
    [
        ("F1", lambda it: it["floor_slots"].clear(), "Floor slot F1 cannot be deleted: it"),
        ("R-04-2", lambda it: it["racks"].clear(), "Rack R cannot be deleted: its slot R-04-2"),
        (
            "R-04-1",
            lambda it: it["racks"][0].update(bays=3),
            "Rack R would lose slot R-04-1, which",
        ),
        (
            "R-01-2",
            lambda it: it["racks"][0].update(levels=1),
            "Rack R would lose slot R-01-2, which",
        ),
        (
            "R-01-1",
            lambda it: it["racks"][0].pop("id"),
            "Rack R cannot be deleted: its slot R-01-1",
        ),
    ],
)
def test_an_occupied_slot_stays_until_its_pallet_is_moved(hall, editor, slot, change, message):
    pallet = make.make_pallet(hall, "P1")
    whereabouts.put_in_slot(pallet, hall.slots.get(name=slot))
    change(editor.layout)
    assert refusal(editor) == f"{message} holds pallet P1. Move the pallet first."
    whereabouts.put_at(pallet, 5, 5, 0)
    assert editor.publish() == 200


def test_an_installation_with_connections_stays(hall, editor):
    make.make_connection(hall.installations.get())
    editor.layout["installations"] = []
    assert refusal(editor).endswith("cannot be deleted while it has connections: Gateway.")


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (rack("S", 15.5), "Rack S, at (10, 15.5) m, overlaps rack R."),
        (rack("S", 19.5), "reaches outside the building."),
        (rack("S", 2, bays=201), "Rack S has 201 for its bays, which must be from 1 to 200."),
        (rack("S", 2, levels=0), "which must be from 1 to 20."),
        (rack("S", 2, levels=6), "has its top level at 8 m, with the ceiling at 8 m."),
        (rack("S", 2, bays=2, slot_pattern="S{level}"), "needs {bay} to tell the bays apart."),
        (rack("S", 2, slot_pattern="{rack.__class__}"), "has no meaning in a slot pattern."),
        (rack("S", 2, slot_pattern="f{bay}"), "a slot f1, which is already a floor slot."),
        (rack("S" * 32, 2, slot_pattern="{rack}{rack}1"), "which is over 64 characters long."),
    ],
)
def test_an_unusable_rack(editor, new, message):
    editor.layout["racks"].append(new)
    assert message in refusal(editor)


def test_a_rack_row_gets_its_slots_from_bays_levels_and_pattern(hall, editor):
    shape = {"bays": 2, "levels": 2, "bay_width_m": 2, "depth_m": 1, "level_height_m": 1.5}
    pattern = "{rack}.{bay:03}{level:A}"
    editor.layout["racks"].append(rack("N", 2, heading_deg=90, slot_pattern=pattern, **shape))
    assert editor.publish() == 200
    assert list(hall.racks.get(name="N").slots.values_list("name", "x_m", "y_m", "z_m")) == [
        ("N.001A", 9.5, 3, 0),
        ("N.001B", 9.5, 3, 1.5),
        ("N.002A", 9.5, 5, 0),
        ("N.002B", 9.5, 5, 1.5),
    ]


def test_the_number_of_slots_is_limited(editor):
    editor.layout |= {"outline_m": [[0, 0], [300, 0], [300, 99], [0, 99]], "ceiling_m": 40}
    editor.layout["racks"] += [rack(f"X{n}", 20 + 2 * n, bays=200, levels=20) for n in range(25)]
    assert refusal(editor) == "The layout has 100,009 slots, and the limit is 100,000."


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"ceiling_m": "high"}, "ceiling_m: input should be a valid number"),
        ({"ceiling_m": float("nan")}, "NaN is not a number"),
        ({"outline_m": [[0, 0]] * 501}, "at most 500 items"),
        ({"racks": [rack("S", 2)] * 2001}, "at most 2000 items"),
        ({"racks": [rack("S\0", 2)]}, "racks no. 1 name: it holds a character"),
        ({"racks": [rack("S", 1e5)]}, "racks no. 1 y_m: input should be less than or equal"),
        ({"doors": []}, "doors: there is no such field"),
        ({"doors": "x" * MAX_BODY_BYTES}, "larger than the limit of 16 MB"),
    ],
)
def test_an_unreadable_layout_leaves_the_draft(hall, editor, values, message):
    editor.layout["ceiling_m"] = 9
    editor.save()
    kept = drafts.open_draft(hall)
    assert editor.post("draft", layout=editor.layout | values) == 400
    assert message in editor.error
    assert drafts.open_draft(hall) == kept


@pytest.mark.parametrize(("role", "status"), [("officer", 403), ("administrator", 404)])
def test_only_the_warehouses_own_administrators_may_edit(hall, editor, client, role, status):
    editor.layout["ceiling_m"] = 9
    editor.save()
    kept = drafts.open_draft(hall)
    home = hall if role == "officer" else make.make_warehouse("Other")
    client.force_login(make.make_user("eve", home, role))
    body = {"revision": editor.revision, "layout": editor.layout}
    for step in ("draft", "publish", "discard", "conflicts"):
        url = reverse(f"layout-{step}", args=[hall.pk])
        answers = [client.get(url), client.post(url, body, content_type="application/json")]
        assert [answer.status_code for answer in answers] == [status, status]
    assert drafts.open_draft(hall) == kept


def test_another_warehouses_ids_make_new_items_and_touch_nothing_there(hall, editor):
    other = furnished_hall("Other")
    theirs = drafts.published(other)
    editor.layout = theirs.model_dump(mode="json")
    editor.layout["racks"][0]["levels"] = 3
    editor.beacons[0]["x_m"] = 1
    assert editor.publish() == 200
    assert drafts.published(other) == theirs
    assert (hall.slots.count(), other.slots.count(), editor.beacons[0]["x_m"]) == (13, 9, 1)
