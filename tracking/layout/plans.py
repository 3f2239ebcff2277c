"""Keeping a warehouse's plan images."""

from django.utils import timezone

from warehouse.models import PlanImage, Warehouse
from warehouse.plan_images import Raster


def keep(warehouse: Warehouse, raster: Raster) -> PlanImage:
    image, _ = PlanImage.objects.update_or_create(
        warehouse=warehouse,
        sha256=raster.sha256,
        defaults={"uploaded_at": timezone.now()},
        create_defaults=vars(raster),
    )
    return image
