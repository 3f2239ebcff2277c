from datetime import UTC, datetime

import pytest

from warehouse import rows
from warehouse.models import PastWhereabouts

pytestmark = pytest.mark.django_db


def test_the_orm_reads_what_was_written_by_column():
    names = ['a"b\\c', "{x,y}", "NULL", "%s 酸\n'"]
    times_s = [1.7e9, 1.7e9 + 0.000001, 1.7e9 + 0.999999, 1.7e9 + 0.25]
    xs_m = [None, 1e-300, -0.1, 3]
    columns = {"name": names, "place_name": [""] * 4, "source": ["tag"] * 4, "x_m": xs_m}
    rows.insert(PastWhereabouts, columns | {"warehouse_id": [1, 1, 1, 2], "observed_at": times_s})

    stored = list(PastWhereabouts.objects.order_by("pk"))
    assert [(row.name, row.x_m) for row in stored] == list(zip(names, xs_m, strict=True))
    assert [row.observed_at for row in stored] == [datetime.fromtimestamp(t, UTC) for t in times_s]

    rows.update(PastWhereabouts, {"id": [stored[0].pk], "x_m": [5.5]})
    wanted = ["observed_at", "previous_heard_at", "x_m"]
    found = sorted(rows.select(PastWhereabouts, wanted, warehouse_id=[1], id=[]))
    assert [row[0] for row in found] == pytest.approx(times_s[:3], abs=3e-7, rel=0)
    assert [row[1:] for row in found] == [(None, 5.5), (None, 1e-300), (None, -0.1)]


def test_more_ids_than_a_query_has_parameters_are_listed_saved_and_deleted():
    texts = {name: ["a", "b", "c"] for name in ("name", "place_name", "source")}
    rows.insert(PastWhereabouts, texts | {"warehouse_id": [1] * 3, "observed_at": [1.7e9] * 3})
    first, second, third = PastWhereabouts.objects.order_by("pk")
    ids = [second.pk, *range(third.pk + 1, third.pk + 300_000)]
    assert list(PastWhereabouts.objects.filter(pk__in=rows.listed(ids))) == [second]

    first.name, first.x_m, third.name = "one", 5.0, "three"
    rows.save_all([first, third], ["name"])
    rows.delete(PastWhereabouts, ids)

    left = PastWhereabouts.objects.order_by("pk").values_list("name", "x_m")
    assert list(left) == [("one", None), ("three", None)]
