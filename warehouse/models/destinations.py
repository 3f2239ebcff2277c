"""Where a warehouse's messages go."""

import re
from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, validate_email
from django.db import models

from warehouse.addresses import check_host, check_web_address, tls_context
from warehouse.apprise_urls import service_for
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.models.base import Audited
from warehouse.models.site import Warehouse

MAX_RECIPIENTS = 50
MIN_KEY_CHARS = 16

KIND_FIELDS = {
    "email": ["recipients"],
    "apprise": ["apprise_url"],
    "webhook": ["webhook_url", "signing_key"],
    "mqtt": [
        f"mqtt_{name}" for name in ("host", "port", "topic", "username", "password", "tls", "ca")
    ],
}
_REQUIRED = {"recipients", "apprise_url", "webhook_url", "signing_key", "mqtt_host", "mqtt_topic"}


def mail_addresses(text: str) -> list[str]:
    """From a list as people type it, or paste it from a mail program."""
    bare = re.sub(r'(?:"[^"]*"|[^<>,;\n@"])*<([^<>]*)>', r" \1 ", text)
    addresses = list(dict.fromkeys(re.findall(r"[^\s,;]+", bare)))
    if not 1 <= len(addresses) <= MAX_RECIPIENTS:
        raise InputError(f"Give 1 to {MAX_RECIPIENTS} e-mail addresses.")
    for address in addresses:
        try:
            validate_email(address)
        except ValidationError:
            raise InputError(f"{address[:100]} is not an e-mail address.") from None
    return addresses


def _check_key(key: str) -> None:
    if len(key) < MIN_KEY_CHARS:
        raise InputError(f"Give at least {MIN_KEY_CHARS} characters.")


def _check_topic(topic: str) -> None:
    if re.search(r"[+#]|^\$", topic) or not topic.isprintable():
        raise InputError("Give one topic, with no + or # in it and no $ at its start.")


_CHECKS: dict[str, Callable[[str], object]] = {
    "recipients": mail_addresses,
    "apprise_url": service_for,
    "webhook_url": check_web_address,
    "signing_key": _check_key,
    "mqtt_host": check_host,
    "mqtt_topic": _check_topic,
    "mqtt_ca": tls_context,
}


class Destination(Audited):
    # A webhook's address often holds a token, and every role reads the trail.
    secret_fields = frozenset({"apprise_url", "webhook_url", "signing_key", "mqtt_password"})

    class Kind(models.TextChoices):
        EMAIL = "email", "E-mail"
        APPRISE = "apprise", "Apprise (chat, push, SMS)"
        WEBHOOK = "webhook", "Signed webhook"
        MQTT = "mqtt", "MQTT"

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="destinations")
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=8, choices=Kind, default=Kind.EMAIL)
    enabled = models.BooleanField("switched on", default=True)

    # One flag for each topic, named hears_<topic>.
    hears_alarms = models.BooleanField(default=True)
    hears_events = models.BooleanField(
        "hears stock events",
        default=False,
        help_text="Each storage and retrieval. Alarms would queue behind them: keep the two apart.",
    )
    least_status = models.CharField(
        max_length=16,
        choices=[("warning", "Warning"), ("possible", "Possible"), ("violation", "Violation")],
        default="warning",
        help_text="It hears alarms that have reached this status or a worse one.",
    )
    only_escalations = models.BooleanField(
        default=False, help_text="It hears of an alarm only once nobody has acknowledged in time."
    )

    recipients = models.CharField(
        max_length=4000, blank=True, help_text="E-mail addresses, separated by commas."
    )
    apprise_url = models.CharField(
        "Apprise URL", max_length=2000, blank=True, help_text="Such as ntfys://host/topic."
    )
    webhook_url = models.CharField("webhook address", max_length=2000, blank=True)
    signing_key = models.CharField(
        max_length=200,
        blank=True,
        help_text=f"At least {MIN_KEY_CHARS} random characters. Give the receiver the same.",
    )
    mqtt_host = models.CharField("broker host", max_length=253, blank=True)
    mqtt_port = models.PositiveIntegerField(
        "broker port",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(65535)],
        help_text="Empty for 1883, or 8883 with TLS.",
    )
    mqtt_topic = models.CharField("topic", max_length=200, blank=True)
    mqtt_username = models.CharField("broker username", max_length=200, blank=True)
    mqtt_password = models.CharField("broker password", max_length=1000, blank=True)
    mqtt_tls = models.BooleanField("use TLS", default=False)
    mqtt_ca = models.TextField(
        "CA certificate", max_length=20_000, blank=True, help_text="In PEM form, for a private CA."
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_machine(self) -> bool:
        return self.kind in (self.Kind.WEBHOOK, self.Kind.MQTT)

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        if Destination.objects.filter(pk=self.pk).exclude(kind=self.kind).exists():
            raise ValidationError({"kind": "The kind cannot change. Add another destination."})
        errors = {}
        for name in KIND_FIELDS[self.kind]:
            value = getattr(self, name)
            if not value and name in _REQUIRED:
                errors[name] = "This field is required."
            elif value and name in _CHECKS:
                try:
                    _CHECKS[name](value)
                except InputError as error:
                    errors[name] = str(error)
        if self.mqtt_password and not self.mqtt_username:
            errors["mqtt_username"] = "A password needs a username."
        if self.mqtt_ca and not self.mqtt_tls:
            errors["mqtt_tls"] = "A CA certificate needs TLS."
        if self.hears_events and self.kind != self.Kind.WEBHOOK:
            errors["hears_events"] = "Only a webhook can hear stock events."
        if errors:
            raise ValidationError(errors)

    def changed(self, before: Values | None) -> None:
        from warehouse.outbox.writing import settings_changed  # it imports the models

        settings_changed(self)
