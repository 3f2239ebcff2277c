import pytest
from django.core.exceptions import ValidationError

from tests.support.stack import Stack
from tests.tracking.layout.drafting import edit, furnished_hall
from warehouse.slot_names import slot_name


@pytest.mark.parametrize(
    ("pattern", "bay", "name"),
    [("{bay:A}", 26, "Z"), ("{bay:a}", 27, "aa"), ("{bay:A}", 200, "GR"), ("{bay:02}", 123, "123")],
)
def test_counters(pattern, bay, name):
    assert slot_name(pattern, "R", bay, 1) == name


def test_a_new_pattern_may_swap_names_and_each_slot_keeps_its_id(db):
    rack = furnished_hall().racks.get()
    edit(rack, slot_pattern="{bay}-{level}")
    slot = rack.slots.get(name="1-2")
    edit(rack, slot_pattern="{level}-{bay}")
    assert rack.slots.get(name="2-1") == slot


def test_a_pattern_that_gives_two_slots_one_name_is_refused(db):
    rack = furnished_hall().racks.get()
    with pytest.raises(ValidationError, match="Two slots would be named 111"):
        edit(rack, bays=11, levels=11, slot_pattern="{bay}{level}")


@pytest.mark.slow
def test_a_rack_stored_before_there_were_patterns_keeps_its_slot_names(tmp_path):
    names = Stack(tmp_path).python("""
        from django.core.management import call_command
        from django.db import connection
        from django.db.migrations.executor import MigrationExecutor
        old = MigrationExecutor(connection).migrate([("warehouse", "0015_wms")]).apps
        hall = old.get_model("warehouse.Warehouse").objects.create(
            name="Hall", outline_m=[[0, 0], [200, 0], [0, 200]]
        )
        rack = hall.racks.create(name="{bay}", x_m=1, y_m=1, bays=100)
        for bay in range(1, 101):
            name = f"{rack.name}-{bay:02}-1"
            rack.slots.create(warehouse=hall, name=name, bay=bay, x_m=1, y_m=1)
        call_command("migrate", verbosity=0)

        from tracking.layout import drafts
        from warehouse.models import User, Warehouse
        hall, user = Warehouse.objects.get(), User.objects.create_user("ada")
        layout = drafts.published(hall)
        layout.racks[0].y_m = 2
        drafts.publish(hall, user, drafts.save_draft(hall, user, layout, 0).revision)
        print(*hall.slots.filter(y_m=2.65, pk__in=[1, 100]).values_list("name", flat=True))
    """)
    assert names == "{bay}-01-1 {bay}-100-1"
