"""Short ways to run a driver and compare what it gives."""

from hardware.contract import drivers


def make(name, **settings):
    plugin = drivers.get(name)
    return plugin(plugin.parse_settings(settings))


def decode(name, data, **settings):
    return make(name, **settings).feed(data)


def values(decoded):
    return [(r.tag, r.beacon, round(r.value, 6)) for r in decoded.readings]


def reasons(decoded):
    return [reject.reason for reject in decoded.rejects]
