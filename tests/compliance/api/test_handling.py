from datetime import timedelta

import pytest
from django.utils import timezone

from compliance.judge import judge
from tests.factories import make_pallet, make_user, make_warehouse
from tests.warehouse.api.clients import member, refused


@pytest.fixture
def hall(db):
    hall = make_warehouse()
    for code, hazard, x_m in ("B1", "base", 5), ("B2", "base", 11), ("ACID", "acid", 8):
        make_pallet(hall, code, hazard, at=(x_m, 5))
    judge(hall.pk)
    return hall


@pytest.fixture
def api(hall):
    return member(hall, "officer")


def in_days(days):
    return (timezone.now() + timedelta(days=days)).isoformat()


def status(api, hall):
    judge(hall.pk)
    found = api.get(f"warehouses/{hall.pk}/status/").json()
    return [found[name] for name in ("all_clear", "shelved_alarms", "suppressed_alarms")]


def test_a_group_is_handled_at_once_and_shelving_is_not_all_clear(hall, api):
    (group,) = api.get("alarms/groups/", {"warehouse": hall.pk}).json()["results"]
    assert (group["pallet"], group["states"]) == ("ACID", {"open": 2})
    make_user("kim", hall, "officer")
    bodies = {
        "assign": {"user": "kim"},
        "note": {"text": "Rang the driver"},
        "correct": {"text": "New signs"},
        "shelve": {"minutes": 30, "reason": "Unloading"},
    }
    for verb, body in bodies.items():
        answer = api.post(f"alarms/{group['alarms'][0]}/{verb}/", body | {"whole_group": True})
        assert answer.status_code == 200, answer.text
    assert [
        (a["state"], a["assigned_to"], a["notes"][0]["text"], a["corrective_action"])
        for a in api.get("alarms/", {"group": group["group"]}).json()["results"]
    ] == [("shelved", "kim", "Rang the driver", "New signs")] * 2
    assert status(api, hall) == [False, 2, 0]
    hall.pallets.get(code="ACID").delete()
    assert status(api, hall) == [True, 0, 0]


def test_refusals_name_the_field(hall, api):
    path = f"alarms/{hall.alarms.first().pk}"
    make_user("vic", hall, "viewer")
    assert refused(api.post(f"{path}/assign/", {"user": "vic"})) == ["user"]
    assert refused(api.post(f"{path}/shelve/", {"minutes": 1441, "reason": "x"})) == ["minutes"]
    assert "not shelved" in api.post(f"{path}/unshelve/", {}).text


def test_the_approver_is_the_caller_and_an_exemption_is_not_all_clear(hall, api):
    terms = {"warehouse": hall.pk, "rule": hall.alarms.first().rule_id, "pallets": ["ACID"]}
    terms |= {"reason": "Bunded", "expires_at": in_days(1)}
    past, far = {"expires_at": in_days(-1)}, {"expires_at": in_days(400)}
    for wrong in {"approved_by": "boss"}, {"pallets": ["NONE"]}, past, far:
        assert refused(api.post("exemptions/", terms | wrong)) == list(wrong)
    assert member(hall, "viewer").post("exemptions/", terms).status_code == 403
    made = api.post("exemptions/", terms).json()
    assert made["approved_by"] == str(hall.memberships.get(role="officer").user)
    assert status(api, hall) == [False, 0, 2]
    api.post(f"exemptions/{made['id']}/revoke/", {"reason": "The bund leaks"})
    assert status(api, hall) == [False, 0, 0]
    assert api.listed("exemptions", "state", in_force=False) == ["revoked"]
