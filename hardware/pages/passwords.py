from typing import Any

from django import forms


class BrokerPasswordForm(forms.ModelForm):
    """Never shows the stored password, and keeps it if nothing is typed."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial.pop("mqtt_password", None)
        field: Any = self.fields["mqtt_password"]
        field.widget = forms.PasswordInput({"autocomplete": "new-password"})
        field.strip = False
        if self.instance.mqtt_password:
            field.help_text = "One is stored. Leave this empty to keep it."

    def clean_mqtt_password(self) -> str:
        return self.cleaned_data["mqtt_password"] or self.instance.mqtt_password
