from django.core.exceptions import ValidationError
from django.db import models

from hardware.contract import drivers
from hardware.serial_line import check_port_url
from tracking.models import Installation, Tag
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.models import Audited, fields
from warehouse.models.plugins import checked_settings


class Connection(Audited):
    """One stream of a device's bytes, and the driver that reads them."""

    warehouse_path = "installation__warehouse"

    class Transport(models.TextChoices):
        SERIAL = "serial", "Serial port"
        HTTP = "http", "HTTP"

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="connections")
    name = models.CharField(max_length=100)
    driver = models.CharField(max_length=64)
    settings = models.JSONField(default=dict, blank=True)
    transport = models.CharField(max_length=16, choices=Transport)
    port = models.CharField(
        max_length=200, blank=True, help_text="Such as /dev/ttyACM0, COM3 or socket://host:4001."
    )
    baud = fields.count(
        "baud rate", 300, 4_000_000, null=True, blank=True, help_text="Empty for the driver's own."
    )
    tag = models.ForeignKey(
        Tag,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="connections",
        verbose_name="own tag",
        help_text="For a device that is itself the tag, and so does not name one.",
    )
    enabled = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", installation=self.installation)
        self.settings = checked_settings(drivers, "driver", self.driver, self.settings)
        driver = drivers.get(self.driver)
        if self.transport not in driver.transports:
            ways = " or ".join(driver.transports)
            raise ValidationError({"transport": f"{driver.label} connects by {ways}."})
        if self.transport == self.Transport.SERIAL:
            self._validate_port()

    def changed(self, before: Values | None) -> None:
        ConnectionState.objects.get_or_create(connection=self)

    def _validate_port(self) -> None:
        try:
            check_port_url(self.port)
        except InputError as error:
            raise ValidationError({"port": str(error)}) from error
        rivals = Connection.objects.filter(transport=self.transport, port=self.port, enabled=True)
        if self.enabled and rivals.exclude(pk=self.pk).exists():
            raise ValidationError({"port": "Another connection already reads that port."})


class ConnectionState(models.Model):
    connection = models.OneToOneField(
        Connection, models.CASCADE, primary_key=True, related_name="state"
    )
    decoder = models.BinaryField(default=b"")
    decoder_name = models.CharField(max_length=64, blank=True)  # the driver that saved it
    heard_at = models.DateTimeField(null=True)
    accepted = models.BigIntegerField(default=0)  # readings that reached the filter
    link_error = models.TextField(blank=True)
    driver_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"State of {self.connection}"


class RejectCount(models.Model):
    """How often a connection's input was refused for one reason, with the latest example."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="rejects")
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


class InboxBatch(models.Model):
    """Bytes as they arrived. Empty `data` marks a break in the stream."""

    installation = models.ForeignKey(
        Installation, models.CASCADE, related_name="inbox", db_index=False
    )
    connection = models.ForeignKey(Connection, models.CASCADE, related_name="inbox")
    received_s = models.FloatField()
    data = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["installation", "id"])]

    def __str__(self) -> str:
        return f"Batch {self.pk}"


class InboxCursor(models.Model):
    installation = models.OneToOneField(
        Installation, models.CASCADE, primary_key=True, related_name="cursor"
    )
    last_batch_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.installation} at batch {self.last_batch_id}"
