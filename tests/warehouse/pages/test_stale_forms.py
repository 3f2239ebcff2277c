import pytest
from django.urls import reverse

from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from warehouse.pages.stale_forms import FIELD


@pytest.mark.django_db
def test_a_form_opened_before_another_edit_warns_once():
    hall = make.make_warehouse(units="metric")
    truck = hall.vehicles.create(name="Truck")
    client = signed_in(make.make_user("ann", hall, "administrator"))
    url = reverse("vehicle-edit", args=[hall.pk, truck.pk])

    def values(response):
        form = response.context["form"]
        return {name: form[name].value() for name in form.fields if form[name].value() is not None}

    opened = values(client.get(url))
    truck.load_offset_m = 2
    truck.save()
    refused = client.post(url, opened | {"name": "Mine"})
    assert "after you had opened it" in refused.text
    assert hall.vehicles.values_list("name", "load_offset_m").get() == ("Truck", 2)

    assert values(refused)[FIELD] != str(opened[FIELD])
    assert client.post(url, values(refused)).status_code == 302
    assert hall.vehicles.get().name == "Mine"
