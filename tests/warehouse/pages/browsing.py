"""Sending a form back the way a browser would: with everything that the page put in it."""

from html.parser import HTMLParser

from django.test import Client


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._open = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and "name" in given:
            if given.get("type") != "checkbox" or "checked" in given:
                blank = "on" if given.get("type") == "checkbox" else ""
                self.values.setdefault(given["name"], []).append(given.get("value", blank))
        elif tag in ("select", "textarea"):
            self._open = given["name"]
        elif tag == "option" and ("selected" in given or self._open not in self.values):
            self.values[self._open] = given["value"]

    def handle_data(self, data):
        if self.lasttag == "textarea" and self._open:
            self.values[self._open], self._open = data, None


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def send(client, url, **typed):
    fields = _Fields()
    fields.feed(client.get(url).text)
    return client.post(url, {**fields.values, **typed})
