from django.db import models


class Capture(models.Model):
    """What a replay connection plays. The connection's `capture_name` puts it in the trail."""

    connection = models.OneToOneField("hardware.Connection", models.CASCADE, related_name="capture")
    data = models.BinaryField()
    played = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Capture of {self.connection}"
