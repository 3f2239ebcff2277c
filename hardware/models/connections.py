from django.core.exceptions import ValidationError
from django.db import models

from hardware.contract import drivers
from hardware.models.states import ConnectionState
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
        MQTT = "mqtt", "MQTT"
        GATEWAY = "gateway", "A Palletwatch gateway"
        REPLAY = "replay", "Replay of a capture"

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
        for_any_driver = (self.Transport.GATEWAY, self.Transport.REPLAY)
        if self.transport not in (*driver.transports, *for_any_driver):
            ways = " or ".join(driver.transports)
            raise ValidationError({"transport": f"{driver.label} connects by {ways}."})
        if self.transport == self.Transport.SERIAL:
            self._validate_port()

    def changed(self, before: Values | None) -> None:
        ConnectionState.objects.get_or_create(connection=self)
        installation, driver = self.installation, drivers.get(self.driver)
        is_first = before is None and installation.connections.count() == 1
        if is_first and driver.filter and not installation.filter:
            installation.filter, installation.settings = driver.filter, dict(driver.filter_settings)
            installation.save()

    def _validate_port(self) -> None:
        try:
            check_port_url(self.port)
        except InputError as error:
            raise ValidationError({"port": str(error)}) from error
        rivals = Connection.objects.filter(transport=self.transport, port=self.port, enabled=True)
        if self.enabled and rivals.exclude(pk=self.pk).exists():
            raise ValidationError({"port": "Another connection already reads that port."})
