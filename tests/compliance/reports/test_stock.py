from decimal import Decimal

import pytest
from django.urls import reverse

from compliance.judge import judge
from compliance.reports.document import Plan
from compliance.reports.render import as_file
from compliance.reports.report import stamp
from compliance.rulebook import add_pack
from tests import factories as make
from tests.compliance.reports.conftest import built, pdf_pages, rows, utc
from tests.warehouse.pages.browsing import signed_in
from warehouse.hazards import STANDARD_CLASSES
from warehouse.models import Pallet, PalletLine, Whereabouts


@pytest.fixture
def stocked(hall):
    outline_m = [[0, 0], [20, 0], [20, 20], [0, 20]]
    hall.zones.create(name="West", kind="control_area", outline_m=outline_m)
    make.make_pallet(hall, "A1", gal=100, at=(5, 5))
    make.make_pallet(hall, "A2", gal=55, at=(9, 5))
    make.make_pallet(hall, "GONE", departed_at=utc(1, 1))
    make.make_pallet(hall, "F", "flammable ib", gal=5000)
    hall.pallets.create(code="EMPTY")
    judge(hall.pk)
    return hall


def test_the_inventory_statement_adds_up_and_hides_no_unknown(stocked):
    assert [(row[0], row[3], *row[5:8]) for row in rows(built("hmis", stocked), "Inventory")] == [
        ("Contents not recorded", "Place unknown", "Not classified", "Unknown", ""),
        ("Some acid", "West", "Acid", 155, "gal"),
        ("Some flammable ib", "Place unknown", "Flammable liquid, class IB", 5000, "gal"),
    ]
    corrosives = rows(built("hmis", stocked, hazard="corrosive"), "Inventory")
    assert [row[0] for row in corrosives] == ["Contents not recorded", "Some acid"]


def test_quantities_stand_against_their_limits(stocked):
    assert rows(built("quantities", stocked), "Limits")[0][1:3] == (155, 1000)
    add_pack(stocked, "ifc")
    make.make_pallet(stocked, "B", "base", gal=400, at=(18, 18))
    judge(stocked.pk)
    report = built("quantities", stocked, containing="west")
    corrosive = next(row for row in rows(report, "Limits") if "corrosive, liquid" in row[0])
    assert (*corrosive[1:4], corrosive[6]) == (555, 500, "gal", "Over the limit")
    assert ("West", "Acid", "155 gal", 2) in rows(report, "Stock by control area")


@pytest.mark.parametrize("slug", ["compliance", "quantities", "hmis", "fire-brigade"])
@pytest.mark.parametrize("extension", ["pdf", "csv", "xlsx"])
def test_a_viewer_downloads_each_report(stocked, slug, extension):
    client = signed_in(make.make_user("v", stocked))
    response = client.get(reverse(f"report-{slug}", args=[stocked.pk]), {"format": extension})
    assert response["Content-Disposition"].endswith(f'.{extension}"')
    assert response.content.startswith({"pdf": b"%PDF", "csv": b"\xef", "xlsx": b"PK"}[extension])


def fill(hall, count):
    """Past the audit trail, for speed."""
    materials = [make.make_material(hazard.code) for hazard in STANDARD_CLASSES]
    pallets = Pallet._base_manager.bulk_create(
        Pallet(warehouse=hall, code=f"P{i}") for i in range(count)
    )
    PalletLine._base_manager.bulk_create(
        PalletLine(
            pallet=p,
            material=materials[i * len(materials) // count],
            quantity=Decimal(9),
            unit="gal",
        )
        for i, p in enumerate(pallets)
    )
    same = {"warehouse": hall, "source": "entered", "observed_at": utc(1, 1)}
    Whereabouts.objects.bulk_create(
        Whereabouts(pallet=p, x_m=i // 100 * 0.4, y_m=i % 100 * 0.2, **same)
        for i, p in enumerate(pallets)
    )


def test_the_brigades_sheet_is_one_page_with_ten_thousand_pallets(hall):
    fill(hall, 10_000)
    report = built("fire-brigade", hall)
    (page,) = pdf_pages(as_file(report, stamp(hall), "pdf").content)
    assert "Hazardous pallets: 10,000" in page
    assert "Reacts with water" in page
    assert len(next(b for b in report.blocks if isinstance(b, Plan)).marks) == 10_000
    assert sum(row[2] for row in rows(report, "By hazard")) == 10_000
