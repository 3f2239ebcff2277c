"""Files that people upload. They live in the database, so that one backup holds everything."""

import hashlib

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from warehouse.models.access import User
from warehouse.models.base import Audited, Role
from warehouse.models.materials import Material
from warehouse.models.site import Warehouse

MAX_PDF_BYTES = 10_000_000


class SafetyDataSheet(Audited):
    warehouse_path = None
    edit_role = Role.OFFICER
    unaudited_fields = frozenset({"content"})  # the trail holds its digest

    material = models.OneToOneField(Material, models.CASCADE, related_name="data_sheet")
    file_name = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64, blank=True, editable=False)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Safety data sheet of {self.material}"

    def validate(self) -> None:
        content = bytes(self.content)
        if len(content) > MAX_PDF_BYTES:
            raise ValidationError(f"It is larger than the limit of {MAX_PDF_BYTES // 10**6} MB.")
        if not content[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"%PDF-"):
            raise ValidationError("That file is not a PDF, whatever its name says.")
        if b"%%EOF" not in content.rstrip(b"\0")[-4096:]:
            raise ValidationError("That PDF is cut short. Download it again.")
        self.sha256 = hashlib.sha256(content).hexdigest()


class PendingImport(models.Model):
    """A person's latest upload, kept while they look at its preview."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    uploaded_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class PlanImage(models.Model):
    """A floor plan as `warehouse.plan_images` made it. Layouts name it by its digest."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="plan_images")
    sha256 = models.CharField("SHA-256", max_length=64)
    png = models.BinaryField()
    width_px = models.IntegerField()
    height_px = models.IntegerField()
    uploaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_plan_image_a_digest", fields=["warehouse", "sha256"])
        ]

    def __str__(self) -> str:
        return f"Plan of {self.width_px} x {self.height_px} pixels"
