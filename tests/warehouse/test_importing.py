import pytest

from tests.factories import make_material, make_user, make_warehouse
from warehouse.access import Rights
from warehouse.errors import InputError
from warehouse.importing import MAX_ROWS, import_inventory
from warehouse.models import AuditEntry, Material, PalletLine, Rack

pytestmark = pytest.mark.django_db

HEADER = "pallet,material,hazards,state,quantity,unit,x (ft),y (ft),slot\n"
GOOD = "P1,Vitriol,acid,liquid,220,gal,10,20,\nP2,Lye,base,solid,50.5,lb,,,R-01-1\n"


@pytest.fixture
def hall():
    hall = make_warehouse()
    Rack.objects.create(warehouse=hall, name="R", x_m=1, y_m=1, bays=1)
    return hall


@pytest.fixture
def bring(hall):
    rights = Rights(make_user("olga", hall, "officer"))
    return lambda rows: import_inventory(hall, rights, (HEADER + rows).encode(), "s.csv")


def test_pallets_arrive_with_contents_and_places(hall, bring):
    bring(GOOD)
    first, second = hall.pallets.all()
    assert (first.whereabouts.x_m, first.lines.get().material.hazards) == (3.048, ["acid"])
    assert (second.whereabouts.slot.name, second.lines.get().quantity) == ("R-01-1", 50.5)


def test_a_repeat_changes_nothing(bring):
    bring(GOOD)
    entries = AuditEntry.objects.count()
    assert bring(GOOD).unchanged == 2
    assert AuditEntry.objects.count() == entries


def test_a_new_count_replaces_the_old(bring):
    bring(GOOD)
    assert bring("p1,vitriol,acid,liquid,110,gal,,,").changed == 1
    assert sorted(PalletLine.objects.values_list("quantity", flat=True)) == [50.5, 110]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("P3,Lye,base,solid,1,lb,900,1,", "row 4: That is outside"),
        ("P3,Lye,base,solid,1,lb,,,Z9", "row 4: there is no slot 'Z9'"),
        ("P3,Some acid,none,liquid,1,gal,,,", "row 4: the hazards of Some acid are acid"),
        ("P3,Some acid,acid,solid,1,lb,,,", "row 4: the state of Some acid is liquid"),
        ("P3,Lye,base,solid,1,lb,,,\n" * MAX_ROWS, "at most 1,000 rows"),
    ],
    ids=["outside", "slot", "hazards", "state", "long"],
)
def test_one_bad_row_stops_it_all(hall, bring, row, cause):
    make_material("acid")
    with pytest.raises(InputError, match=cause):
        bring(GOOD + row)
    assert not hall.pallets.exists()
    assert list(Material.objects.values_list("hazards", flat=True)) == [["acid"]]


def test_a_material_without_hazards_is_unknown_and_not_harmless(bring):
    bring("P1,Mystery,,,1,gal,,,\nP2,Water,none,,1,gal,,,")
    assert dict(Material.objects.values_list("name", "harmless")) == {
        "Mystery": False,
        "Water": True,
    }


def test_a_viewer_cannot_import(hall):
    with pytest.raises(InputError, match="Only a safety officer"):
        import_inventory(hall, Rights(make_user("v", hall)), (HEADER + GOOD).encode(), "s.csv")
