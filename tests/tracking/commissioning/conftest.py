import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests import factories as make
from tests.warehouse.pages.browsing import signed_in


@pytest.fixture
def hall(db):
    return make.make_warehouse(units="metric")


@pytest.fixture
def installation(hall):
    return make.make_installation(hall)


@pytest.fixture
def admin(hall):
    return signed_in(make.make_user("kim", hall, "administrator"))


@pytest.fixture
def upload(admin, installation):
    def send(kind, text, unit="m"):
        file = SimpleUploadedFile("mine.csv", text.encode())
        given = {"installation": installation.pk, "file": file, "unit": unit}
        url = reverse(f"{kind}-add", args=[installation.warehouse_id])
        return admin.post(url, given, follow=True)

    return send
