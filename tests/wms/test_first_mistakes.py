"""What a new integrator gets wrong is answered with what to do."""

from rest_framework.test import APIClient

from tests.wms.sending import lines, message


def test_a_message_outside_a_batch(wms):
    refusal = wms.post("inbound/receipts", **message(1, lines=lines()))
    assert refusal.status_code == 400
    assert '{"items": [...]}' in refusal.json()["items"][0]


def test_an_unknown_material_and_unit(wms):
    line = {"material": "New", "quantity": "1", "unit": "gallons"}
    refusal = wms.post("inbound/receipts", items=[message(1, lines=[line])])
    faults = refusal.json()["items"]["0"]["lines"]["0"]
    assert "inbound/materials/" in faults["material"][0]
    assert " gal," in faults["unit"][0]


def test_a_missing_header(wms):
    route = f"{wms.base}inbound/receipts/"
    untyped = wms.api.post(route, "{}", content_type="application/x-www-form-urlencoded")
    assert untyped.status_code == 415
    assert "Content-Type: application/json" in untyped.json()["detail"]
    anonymous = APIClient().post(f"/api/v1/{route}", {})
    assert anonymous.status_code == 401
    assert "Authorization: Bearer" in anonymous.json()["detail"]
