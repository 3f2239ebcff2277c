"""The form of a connection: the type of hardware decides which fields it has."""

from functools import cached_property
from itertools import chain
from typing import Any

from django import forms
from serial.tools.list_ports import comports

from hardware.captures import save_with_capture
from hardware.contract import drivers
from hardware.models import Connection
from hardware.pages.passwords import BrokerPasswordForm
from hardware.replay import MAX_CAPTURE_BYTES, MAX_CAPTURE_MIB
from tracking.models import Tag
from warehouse.pages.plugin_forms import PluginForm

LINK_FIELDS = {
    "serial": ["port", "baud"],
    "mqtt": ["mqtt_host", "mqtt_port", "mqtt_username", "mqtt_password", "mqtt_tls", "mqtt_ca"],
    "replay": ["capture_file", "replay_rate_hz"],
}


class ConnectionForm(BrokerPasswordForm, PluginForm):
    registry = drivers
    kind_field = "driver"

    capture_file = forms.FileField(
        label="Capture",
        required=False,
        help_text=f"A log of what the device sent, of at most {MAX_CAPTURE_MIB} MiB. "
        "It moves real pallets and raises real alarms, so use a warehouse kept for trials.",
    )

    new_tag = forms.CharField(
        label="Or a new own tag",
        required=False,
        max_length=64,
        help_text="The device's id, if it is itself a tag. Empty if it reports other tags.",
    )
    field_order = [
        "name",
        "installation",
        "transport",
        *chain(*LINK_FIELDS.values()),
        "tag",
        "new_tag",
    ]

    def __init__(self, posted: Any, **options: Any) -> None:
        files = None if posted is None else options["visit"].request.FILES
        super().__init__(posted, files, **options)
        driver = drivers.loaded.get(self.kind)
        ways = Connection.transports_of(driver) if driver else [self.instance.transport]
        transport: Any = self.fields["transport"]
        transport.choices = [each for way in ways for each in transport.choices if each[0] == way]
        self.fields["mqtt_ca"].widget.attrs["rows"] = 3
        if self.instance.capture_name:
            self.fields["capture_file"].label = f"Capture, to replace {self.instance.capture_name}"
        if not self.visit.warehouse.tags.exists():
            del self.fields["tag"]
            self.fields["new_tag"].label = "Own tag"
        self.fields["port"].widget.attrs |= {"list": "ports", "autocomplete": "off"}
        chosen = self["transport"].value()
        for way, names in LINK_FIELDS.items():
            for name in names:
                self.fields[name].widget.attrs["data-transport"] = way
                # What is hidden is not read, since an error in it could not be seen.
                self.fields[name].disabled = self.is_bound and way != chosen
                if way not in ways:
                    del self.fields[name]

    @cached_property
    def ports(self) -> list[tuple[str, str]]:
        """Those that the web server can see. Another computer may be the one that reads them."""
        return sorted((port.device, port.description) for port in comports())

    def clean_new_tag(self) -> str:
        if self.cleaned_data["new_tag"] and self.cleaned_data.get("tag"):
            raise forms.ValidationError("Choose a tag or name a new one, but not both.")
        return self.cleaned_data["new_tag"]

    def clean_capture_file(self) -> Any:
        file = self.cleaned_data["capture_file"]
        is_replay = self.cleaned_data.get("transport") == Connection.Transport.REPLAY
        if is_replay and not (file or self.instance.capture_name):
            raise forms.ValidationError("Choose the file to replay.")
        return file

    def save(self, commit: bool = True) -> Any:
        if name := self.cleaned_data["new_tag"]:
            tags = Tag.objects.filter(warehouse=self.visit.warehouse, name__iexact=name)
            self.instance.tag = tags.first() or self.visit.warehouse.tags.create(name=name)
        if file := self.cleaned_data.get("capture_file"):
            save_with_capture(self.instance, file.name, file.read(MAX_CAPTURE_BYTES + 1))
            return self.instance
        return super().save(commit)
