from datetime import UTC, datetime
from hashlib import sha256

import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from compliance.verification import verify
from tests.factories import make_pallet, make_user, make_warehouse
from warehouse import tokens
from warehouse.audit import guards
from warehouse.audit.context import attributed
from warehouse.models import ApiToken, Audited, AuditEntry, Pallet

pytestmark = pytest.mark.django_db


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement.replace("TRAIL", "warehouse_auditentry"))


def test_an_edit_records_who_what_why_before_and_after():
    pallet = make_pallet(make_warehouse(), "P1")
    pallet.width_m = 0.8
    with attributed(actor="olga", route="page", reason="Measured again"):
        pallet.save()
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.route, entry.reason) == ("olga", "page", "Measured again")
    assert (entry.action, entry.warehouse_id) == ("pallet.updated", pallet.warehouse_id)
    assert (entry.before_values["width_m"], entry.after_values["width_m"]) == (1.016, 0.8)


def test_saving_nothing_new_records_nothing():
    pallet = make_pallet(make_warehouse(), "P1")
    count = AuditEntry.objects.count()
    pallet.save()
    assert AuditEntry.objects.count() == count


def test_bulk_and_cascading_deletions_are_recorded():
    make_pallet(make_warehouse(), "P1", at=(1, 1))
    Pallet.objects.all().delete()
    deleted = AuditEntry.objects.filter(action__endswith=".deleted")
    assert {entry.object_name for entry in deleted} == {"P1", "Some acid on P1"}


def test_no_audited_model_can_be_written_in_bulk():
    for model in apps.get_models():
        if issubclass(model, Audited):
            with pytest.raises(TypeError, match="escape the audit"):
                model.objects.update(id=1)
            with pytest.raises(TypeError, match="escape the audit"):
                model.objects.bulk_create([model()])


def test_secrets_stay_out_of_the_trail():
    user = make_user("olga", password="first secret")
    first_hash = user.password
    user.set_password("second secret")
    user.save()
    assert AuditEntry.objects.first().after_values["password"] == "(changed)"
    token = ApiToken(user=user, name="WMS")
    secret = tokens.issue(token)
    trail = str(list(AuditEntry.objects.values()))
    assert not [text for text in (first_hash, user.password, secret, token.digest) if text in trail]


def test_the_hash_is_a_stored_format():
    entry = AuditEntry(
        1, datetime(2026, 1, 2, tzinfo=UTC), "é", "api", "", "a.b", None, "a", 3, "n"
    )
    entry.previous_hash = "00"
    text = '["00",1,"2026-01-02T00:00:00.000000+00:00",'
    text += '"\\u00e9","api","","a.b",null,"a",3,"n","",""]'
    assert entry.computed_hash() == sha256(text.encode()).hexdigest()


def test_sqlite_refuses_to_replace_an_entry():
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        sql("INSERT OR REPLACE INTO TRAIL SELECT * FROM TRAIL WHERE sequence = 3")


@pytest.mark.parametrize(
    ("statements", "problem"),
    [
        (["UPDATE TRAIL SET actor = 'x' WHERE sequence = 5"], "Entry 5 was altered"),
        (["UPDATE TRAIL SET time = 'never' WHERE sequence = 5"], "Entry 5 was altered"),
        (["DELETE FROM TRAIL WHERE sequence = 5"], "Entry 5 is missing"),
        (["DELETE FROM TRAIL WHERE sequence = 1"], "Entry 1 is missing"),
        (["DELETE FROM TRAIL WHERE sequence > 7"], "Entry 8 is missing"),
        (["DELETE FROM TRAIL"], "Entry 1 is missing"),
        (["DELETE FROM warehouse_audithead"], "where the trail ends is missing"),
        (
            [
                "UPDATE TRAIL SET sequence = -sequence WHERE sequence IN (5, 6)",
                "UPDATE TRAIL SET sequence = 11 + sequence WHERE sequence < 0",
            ],
            "Entry 5 is out of order",
        ),
        ([], "guard is gone"),
    ],
)
def test_verify_names_the_first_bad_entry(statements, problem):
    assert verify().problem == ""
    guards.remove(connection)
    for statement in statements:
        sql(statement)
    assert problem in verify().problem


def test_unguarded_stock_events_are_noticed():
    guards.remove(connection, guards.EVENTS)
    assert "stock events are unguarded: trigger events_no_" in verify().problem


def test_an_entry_rewritten_with_its_hash_breaks_the_next():
    guards.remove(connection)
    entry = AuditEntry.objects.get(sequence=5)
    entry.actor = "x"
    entry.hash = entry.computed_hash()
    entry.save()
    assert verify().problem.startswith("Entry 6 is out of order, or the one before it")
