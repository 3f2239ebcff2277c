"""What the tests of the MQTT and HTTP drivers share."""

import json

from hardware.contract import Decoded, drivers
from hardware.drivers.json_http.fields import to_fields
from hardware.screening import screen

# The time in the reference's examples, 2025-03-04T10:15:30.250Z.
EXAMPLE_S = 1741083330.25


def new(name, **settings):
    plugin = drivers.get(name)
    return plugin(plugin.parse_settings(settings))


def run(name, *pieces, **settings):
    """As the pipeline does it: a new driver for each piece, with the last one's state."""
    whole, state = Decoded(), b""
    for piece in (*pieces, None):
        driver = new(name, **settings)
        driver.restore(state)
        data = json.dumps(piece).encode() if isinstance(piece, dict | list) else piece
        decoded = screen(driver.finish() if piece is None else driver.feed(data), None)
        state = driver.save()
        whole.readings += decoded.readings
        whole.rejects += decoded.rejects
        whole.batteries += decoded.batteries
    return whole


def decode(name, *pieces, **settings):
    """Each reading's fields but its kind, and the reasons of the rejects."""
    decoded = run(name, *pieces, **settings)
    readings = [tuple(to_fields(reading).values())[1:] for reading in decoded.readings]
    return readings, [reject.reason for reject in decoded.rejects]


def mutations(document):
    """The document with each of its parts replaced in turn by a value of each type."""
    yield from (None, True, -1, 1e308, 10**400, "", "x", "\ud800", [], [[]], {}, {"": {}})
    if isinstance(document, dict):
        for key, part in document.items():
            yield from (document | {key: other} for other in mutations(part))
    elif isinstance(document, list):
        for at, part in enumerate(document):
            yield from ([*document[:at], other, *document[at + 1 :]] for other in mutations(part))
