from django.db import models


class ConnectionState(models.Model):
    connection = models.OneToOneField(
        "hardware.Connection", models.CASCADE, primary_key=True, related_name="state"
    )
    decoder = models.BinaryField(default=b"")
    decoder_name = models.CharField(max_length=64, blank=True)  # the driver that saved it
    heard_at = models.DateTimeField(null=True)
    accepted = models.BigIntegerField(default=0)  # readings that reached the filter
    # The fields of `tracking.pulses.PULSE`, for the readings that were accepted.
    rate_since_s = models.FloatField(default=0)
    rate_counted = models.BigIntegerField(default=0)
    rate_hz = models.FloatField(default=0)
    watched_since = models.DateTimeField(null=True)  # empty while it is switched off
    is_silent = models.BooleanField(default=False)
    link_open = models.BooleanField(default=False)  # a listener holds its port or broker
    link_error = models.TextField(blank=True)
    driver_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"State of {self.connection}"


class RejectCount(models.Model):
    """How often a connection's input was refused for one reason, with the latest example."""

    connection = models.ForeignKey("hardware.Connection", models.CASCADE, related_name="rejects")
    reason = models.CharField(max_length=200)
    count = models.BigIntegerField(default=0)
    sample = models.TextField()
    last_at = models.DateTimeField()

    class Meta:
        ordering = ["-last_at"]
        constraints = [
            models.UniqueConstraint(name="one_count_for_a_reason", fields=["connection", "reason"])
        ]

    def __str__(self) -> str:
        return f"{self.reason}: {self.count}"
