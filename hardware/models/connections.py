from collections.abc import Callable
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models

from hardware.contract import Driver, drivers
from hardware.models.captures import Capture
from hardware.models.states import ConnectionState
from hardware.mqtt_link import Broker
from hardware.serial_line import check_port_url
from tracking.models import Installation, Tag
from warehouse.addresses import check_host, tls_context
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.models import Audited, fields
from warehouse.models.plugins import checked_settings

USUAL_REPLAY_RATE_HZ = 10


class _StoredPassword(str):
    """Tells a password that came from the database from the same one entered again."""


class Connection(Audited):
    """One stream of a device's bytes, and the driver that reads them."""

    warehouse_path = "installation__warehouse"
    secret_fields = frozenset({"mqtt_password"})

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
    mqtt_host = models.CharField("broker host", max_length=253, blank=True)
    mqtt_port = fields.count(
        "broker port",
        1,
        65_535,
        null=True,
        blank=True,
        help_text="Empty for 1883, or 8883 with TLS.",
    )
    mqtt_tls = models.BooleanField("use TLS", default=False)
    mqtt_ca = models.TextField(
        "CA certificate",
        blank=True,
        validators=[MaxLengthValidator(20_000)],
        help_text="In PEM form. Empty to trust this computer's own authorities.",
    )
    mqtt_username = models.CharField("broker username", max_length=200, blank=True)
    mqtt_password = models.CharField("broker password", max_length=1000, blank=True)
    capture_name = models.CharField("capture", max_length=200, blank=True, editable=False)
    replay_rate_hz = fields.count(
        "messages a second",
        1,
        1000,
        null=True,
        blank=True,
        help_text=f"For a capture that holds no times. Empty for {USUAL_REPLAY_RATE_HZ}.",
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

    @classmethod
    def from_db(cls, *args: Any, **options: Any) -> Self:
        connection = super().from_db(*args, **options)
        if "mqtt_password" in vars(connection):
            connection.mqtt_password = _StoredPassword(connection.mqtt_password)
        return connection

    @classmethod
    def transports_of(cls, driver: type[Driver]) -> list[str]:
        has_link = {cls.Transport.SERIAL, cls.Transport.MQTT} & set(driver.transports)
        return [*driver.transports, *(["gateway"] if has_link else []), "replay"]

    @property
    def takes_tokens(self) -> bool:
        return self.transport in (self.Transport.HTTP, self.Transport.GATEWAY)

    @property
    def may_be_quiet(self) -> bool:
        driver = drivers.loaded.get(self.driver)
        return driver is not None and driver.only_reports

    @property
    def broker(self) -> Broker:
        where = (self.mqtt_host, self.mqtt_port, self.mqtt_tls, self.mqtt_ca)
        return Broker(*where, self.mqtt_username, str(self.mqtt_password))

    def validate(self) -> None:
        self.require_unique("name", installation=self.installation)
        self.settings = checked_settings(drivers, "driver", self.driver, self.settings)
        driver = drivers.get(self.driver)
        if self.transport not in self.transports_of(driver):
            ways = " or ".join(self.transports_of(driver))
            raise ValidationError({"transport": f"{driver.label} connects by {ways}."})
        if self.transport == self.Transport.SERIAL:
            self._validate_port()
        if self.transport == self.Transport.MQTT:
            self._validate_broker()
        else:
            self.mqtt_password = ""

    def changed(self, before: Values | None) -> None:
        ConnectionState.objects.get_or_create(connection=self)
        if before and before["transport"] != self.transport:  # the old link's fault went with it
            ConnectionState.objects.filter(connection=self).update(link_error="")
        if not self.enabled:
            Capture.objects.filter(connection=self).update(played=False)
        installation, driver = self.installation, drivers.get(self.driver)
        measuring = [each for each in installation.connections.all() if not each.may_be_quiet]
        is_first = before is None and len(measuring) == 1
        if is_first and driver.filter and not installation.filter:
            installation.filter, installation.settings = driver.filter, dict(driver.filter_settings)
            installation.save()

    def _check(self, field: str, check: Callable[[str], object]) -> None:
        try:
            check(getattr(self, field))
        except InputError as error:
            raise ValidationError({field: str(error)}) from error

    def _validate_broker(self) -> None:
        self.mqtt_ca = self.mqtt_ca.replace("\r\n", "\n").strip()
        self._check("mqtt_host", check_host)
        if self.mqtt_ca:
            self._check("mqtt_ca", tls_context)
        if self.mqtt_ca and not self.mqtt_tls:
            raise ValidationError({"mqtt_tls": "A CA certificate is of no use without TLS."})
        is_stored = isinstance(self.mqtt_password, _StoredPassword)
        if not self.mqtt_username:
            if self.mqtt_password and not is_stored:
                raise ValidationError({"mqtt_username": "A password needs a username."})
            self.mqtt_password = ""
        if self.mqtt_password and is_stored:
            was, now = Connection.objects.filter(pk=self.pk).first(), self.broker
            if not was or (was.broker.address, was.mqtt_tls, was.mqtt_ca) != (
                now.address,
                now.tls,
                now.ca,
            ):
                again = "Enter the password again, since the broker or its TLS settings changed."
                raise ValidationError({"mqtt_password": again})

    def _validate_port(self) -> None:
        self._check("port", check_port_url)
        rivals = Connection.objects.filter(transport=self.transport, port=self.port, enabled=True)
        if self.enabled and rivals.exclude(pk=self.pk).exists():
            raise ValidationError({"port": "Another connection already reads that port."})
