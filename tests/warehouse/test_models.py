from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from tests.factories import bind_tag, make_material, make_pallet, make_user, make_warehouse
from tracking.models import TagBinding
from warehouse.access import Rights
from warehouse.errors import InputError
from warehouse.models import HazardClass, Pallet

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"outline_m": [[0, 0], [9, 9], [9, 0], [0, 9]]}, "outline_m"),
        ({"outline_m": [[0, 0], [1, float("nan")], [1, 1]]}, "outline_m"),
        ({"outline_m": {"x": 1}}, "outline_m"),
        ({"ceiling_m": float("nan")}, "ceiling_m"),
        ({"time_zone": "Mars/Olympus"}, "time_zone"),
    ],
)
def test_an_impossible_warehouse_is_refused_by_field(values, field):
    with pytest.raises(ValidationError) as refusal:
        make_warehouse(**values)
    assert list(refusal.value.message_dict) == [field]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"cas": "7664-93-8"}, "cas"),
        ({"hazards": ["acidic"]}, "hazards"),
        ({"hazards": ""}, "hazards"),
        ({"hazards": {}}, "hazards"),
        ({"harmless": True}, "harmless"),
    ],
)
def test_an_impossible_material_is_refused_by_field(values, field):
    with pytest.raises(ValidationError) as refusal:
        make_material("acid", **values)
    assert list(refusal.value.message_dict) == [field]


def test_every_form_of_an_sscc_is_one_pallet():
    warehouse = make_warehouse()
    assert make_pallet(warehouse, "]C100395212340000123454").code == "395212340000123454"
    with pytest.raises(ValidationError, match="already a pallet"):
        make_pallet(warehouse, "(00)395212340000123454")


def test_nothing_reaches_into_another_warehouse():
    here, there = make_warehouse("Here"), make_warehouse("There")
    pallet = make_pallet(here, "P1")
    tag = bind_tag(make_pallet(there, "P2"), "T1", end=timezone.now() - timedelta(hours=1))
    with pytest.raises(ValidationError, match="another warehouse"):
        TagBinding.objects.create(tag=tag, pallet=pallet)
    pallet.warehouse = there
    with pytest.raises(ValidationError, match="another warehouse"):
        pallet.save()


def test_a_tag_is_on_one_thing_at_a_time():
    warehouse, noon = make_warehouse(), timezone.now()
    tag = bind_tag(make_pallet(warehouse, "P1"), "T1", end=noon)
    second = make_pallet(warehouse, "P2")
    with pytest.raises(ValidationError, match="already tag T1 on P1"):
        TagBinding.objects.create(tag=tag, pallet=second, start=noon - timedelta(seconds=1))
    assert TagBinding.objects.create(tag=tag, pallet=second, start=noon).pk


def test_a_hazard_class_in_use_cannot_be_deleted():
    own = HazardClass.objects.create(code="cyanide", name="Cyanide")
    make_material("cyanide")
    with pytest.raises(InputError, match="still a hazard of Some cyanide"):
        own.delete()


def test_a_shared_material_needs_the_role_wherever_it_stands():
    here, there = make_warehouse("Here"), make_warehouse("There")
    officer = make_user("olga", here, "officer")
    make_pallet(here, "P1")
    assert Rights(officer).may_edit(make_material("acid"))
    make_pallet(there, "P2")
    assert not Rights(officer).may_edit(make_material("acid"))
    assert [pallet.code for pallet in Rights(officer).visible(Pallet)] == ["P1"]
