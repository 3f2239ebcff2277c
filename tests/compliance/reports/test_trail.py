import csv
import hashlib
import io
import json
import re

import pytest
from click.testing import CliRunner
from django.db import connection
from django.urls import reverse

from compliance.reports import trail
from palletwatch.cli import audit
from tests import factories as make
from tests.compliance.reports.conftest import pdf_pages
from tests.warehouse.pages.browsing import signed_in
from warehouse.audit import guards
from warehouse.models import AuditEntry, AuditHead


@pytest.fixture
def viewer(hall):
    make.make_pallet(make.make_warehouse("Other"), "SECRET")
    client = signed_in(make.make_user("v", hall))
    make.make_pallet(hall, "P1")
    return client


def export(client, hall, **query):
    return client.get(reverse("auditentry-list", args=[hall.pk]), query)


def test_an_exported_entry_can_be_hashed_again(hall, viewer):
    text = export(viewer, hall, format="csv", q="P1").content.decode("utf-8-sig")
    header, row, *_ = csv.reader(io.StringIO(text))
    numbers = ("sequence", "warehouse_id", "object_id")
    *parts, digest = (int(v) if k in numbers else v for k, v in zip(header, row, strict=True))
    assert parts[10] == "P1"
    assert hashlib.sha256(json.dumps(parts, separators=(",", ":")).encode()).hexdigest() == digest
    assert b"SECRET" not in export(viewer, hall, format="csv").content


def test_too_long_an_export_is_refused_and_not_cut(hall, viewer, monkeypatch):
    monkeypatch.setattr(trail, "MAX_ENTRIES", 2)
    assert "Narrow it by days" in export(viewer, hall, format="csv").text
    assert export(viewer, hall, format="csv", first=1, last=2)["Content-Type"] == "text/csv"


def test_a_head_from_a_pdf_exposes_a_trail_cut_short(hall, viewer, monkeypatch):
    def verify(*options):
        return CliRunner().invoke(audit.verify, options)

    for name in ("start_django", "require_migrated"):
        monkeypatch.setattr(audit, name, lambda: None)
    page = pdf_pages(export(viewer, hall, format="pdf").content)[0]
    head = re.search(r"Audit trail head (\S+)", page)[1]
    assert verify("--head", head.upper()).exit_code == 0
    assert verify("--head", head[:-1]).exit_code == 2
    assert "another hash" in verify("--head", "1:" + "e" * 64).output

    guards.remove(connection)
    AuditEntry.objects.first().delete()
    last = AuditEntry.objects.first()
    AuditHead.objects.update(sequence=last.sequence, hash=last.hash)
    guards.install(connection)
    assert verify().exit_code == 0
    for given in (head, head.partition(":")[2]):
        result = verify("--head", given)
        assert (result.exit_code, "cut short" in result.output) == (1, True)
    url = reverse("auditentry-verify", args=[hall.pk])
    assert "was cut short" in viewer.post(url, {"head": head}, follow=True).text
