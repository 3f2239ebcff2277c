import io
from datetime import UTC, datetime

import pytest
from django.utils import timezone
from pypdf import PdfReader

from compliance.reports.catalogue import REPORTS
from compliance.reports.document import Facts, Table
from tests.factories import make_warehouse


def utc(*parts):
    return datetime(2026, *parts, tzinfo=UTC)


def built(slug, warehouse, **filters):
    form = REPORTS[slug].form(filters, warehouse)
    assert form.is_valid(), form.errors
    return REPORTS[slug].build(warehouse, form.cleaned_data)


def rows(document, title):
    table = next(b for b in document.blocks if isinstance(b, Table) and b.title == title)
    return [tuple(row) for row in table.rows]


def facts(document):
    return dict(next(block for block in document.blocks if isinstance(block, Facts)).pairs)


def pdf_pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


@pytest.fixture
def clock(monkeypatch):
    """Call it to set the time."""

    def set_to(moment):
        monkeypatch.setattr(timezone, "now", lambda: moment)
        monkeypatch.setattr("time.time", moment.timestamp)

    return set_to


@pytest.fixture
def hall(db, clock):
    clock(utc(1, 1))
    return make_warehouse(time_zone="America/Chicago")
