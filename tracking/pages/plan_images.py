"""Uploading a floor plan, and showing it to the warehouse's members."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from tracking.layout import plans
from warehouse.errors import InputError
from warehouse.models import Role
from warehouse.pages.visit import Visit, require
from warehouse.plan_images import MAX_BYTES, MAX_PIXELS, rasterise

MAX_PAGE = 9999


def upload(visit: Visit) -> HttpResponse:
    """A GET gives the limits, so that a page can check a file before it sends it."""
    require(visit.has(Role.ADMINISTRATOR))
    if visit.posted is None:
        return JsonResponse({"max_bytes": MAX_BYTES, "max_pixels": MAX_PIXELS})
    try:
        if not (file := visit.request.FILES.get("file")):
            raise InputError("Choose a PNG, JPEG or PDF file.")
        raster = rasterise(file.read(MAX_BYTES + 1), _page(visit.posted.get("page", "")))
    except InputError as error:
        return JsonResponse({"error": str(error)}, status=400)
    image = plans.keep(visit.warehouse, raster)
    url = reverse("layout-plan", args=[visit.warehouse.pk, image.sha256])
    size = {"width_px": image.width_px, "height_px": image.height_px}
    return JsonResponse({"image": image.sha256, **size, "url": url})


def show(visit: Visit, sha256: str) -> HttpResponse:
    image = get_object_or_404(visit.warehouse.plan_images, sha256=sha256)
    headers = {"Cache-Control": "private, max-age=86400, immutable"}
    return HttpResponse(bytes(image.png), content_type="image/png", headers=headers)


def _page(text: str) -> int:
    text = text.strip() or "1"
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= MAX_PAGE):
        raise InputError(f"The page must be a whole number from 1 to {MAX_PAGE:,}.")
    return int(text)
