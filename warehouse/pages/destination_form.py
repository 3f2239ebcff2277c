"""The form of a destination: its kind decides the fields, and no secret is ever sent back."""

from typing import Any

from django import forms

from warehouse.models import Destination
from warehouse.models.destinations import KIND_FIELDS
from warehouse.pages.forms import EditForm

_BROKER_FIELDS = {"mqtt_host", "mqtt_port", "mqtt_tls", "mqtt_ca"}


class DestinationForm(EditForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            self.kinds = Destination.Kind.choices
            if (asked := self.visit.request.GET.get("kind")) in KIND_FIELDS:
                self.instance.kind = asked
        self.kind = self.instance.kind
        self.fields["mqtt_ca"].widget.attrs["rows"] = 3
        for kind, names in KIND_FIELDS.items():
            for name in names if kind != self.kind else ():
                del self.fields[name]
        if self.kind != Destination.Kind.WEBHOOK:
            del self.fields["hears_events"]
        self._secrets = Destination.secret_fields & self.fields.keys()
        for name in self._secrets:
            field: Any = self.fields[name]
            field.widget = forms.PasswordInput({"autocomplete": "new-password"})
            field.strip = name != "mqtt_password"
            if self.initial.pop(name, None):
                field.help_text = "One is stored. Leave this empty to keep it."
            else:
                field.help_text = f"{field.help_text} It is never shown again."

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        kept = {name for name in self._secrets if values.get(name) == ""}
        if "mqtt_password" in kept and not values.get("mqtt_username"):
            kept.remove("mqtt_password")
        values.update({name: getattr(self.instance, name) for name in kept})
        # Otherwise the stored password could be read by naming a broker of one's own.
        is_moved = _BROKER_FIELDS & set(self.changed_data)
        if is_moved and "mqtt_password" in kept and self.instance.mqtt_password:
            self.add_error("mqtt_password", "Enter the password again, since the broker changed.")
        return values
