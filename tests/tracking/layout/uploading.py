"""Using the layout's file pages as an administrator does."""

import html

from django.contrib.messages import get_messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse


def upload(client, hall, kind, data, **fields):
    """Whether it was taken, and what the user is told."""
    fields = {"file": SimpleUploadedFile("sent", data), "length_unit": "m", **fields}
    posted = {f"{kind}-{name}": value for name, value in fields.items()}
    response = client.post(reverse("layout-files", args=[hall.pk]), {"import": kind, **posted})
    if response.status_code == 302:
        return True, str(list(get_messages(response.wsgi_request))[-1])
    assert response.status_code == 200
    return False, html.unescape(response.text)


def download(client, hall, kind, **query):
    return client.get(reverse(f"layout-{kind}-file", args=[hall.pk]), query).getvalue()
