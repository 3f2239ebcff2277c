"""Keeping a warehouse's plan images, and dropping those that nothing shows."""

from datetime import timedelta

from django.utils import timezone

from tracking.models import LayoutAids, LayoutDraft
from warehouse.models import PlanImage, Warehouse
from warehouse.plan_images import Raster

# An unused image stays a while: it is not yet in the draft, or an undo may bring it back.
GRACE = timedelta(days=7)
MAX_UNUSED = 10


def keep(warehouse: Warehouse, raster: Raster) -> PlanImage:
    image, _ = PlanImage.objects.update_or_create(
        warehouse=warehouse,
        sha256=raster.sha256,
        defaults={"uploaded_at": timezone.now()},
        create_defaults=vars(raster),
    )
    _prune(warehouse)
    return image


def _prune(warehouse: Warehouse) -> None:
    here = {"warehouse": warehouse.pk}
    plans = [
        *LayoutAids.objects.filter(**here).values_list("plan", flat=True),
        *LayoutDraft.objects.filter(**here).values_list("document__plan", flat=True),
    ]
    unused = warehouse.plan_images.exclude(sha256__in=[plan["image"] for plan in plans if plan])
    recent = unused.filter(uploaded_at__gt=timezone.now() - GRACE).order_by("-uploaded_at")
    unused.exclude(pk__in=list(recent.values_list("pk", flat=True)[:MAX_UNUSED])).delete()
