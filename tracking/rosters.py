"""What every tracking pass needs and people seldom edit, kept from one pass to the next."""

from tracking.models import Beacon, Calibration, Installation, Survey, Tag
from tracking.sites import StoredSite
from warehouse.audit.derived import Derived
from warehouse.models import Rack, Wall, Warehouse


def _site(installation_id: int) -> StoredSite | None:
    found = Installation.objects.filter(pk=installation_id).select_related("warehouse").first()
    return StoredSite(found) if found else None


def _tag_ids(warehouse_id: int) -> dict[str, int]:
    tags = Tag.objects.filter(warehouse=warehouse_id).order_by().values_list("name", "pk")
    return {name.casefold(): pk for name, pk in tags}


sites = Derived(_site, Installation, Beacon, Calibration, Survey, Warehouse, Wall, Rack)
tag_ids = Derived(_tag_ids, Tag)  # by the case-folded name
