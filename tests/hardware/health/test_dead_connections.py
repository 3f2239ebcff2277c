import pytest

from hardware.models import ConnectionState
from warehouse.models import AuditEntry
from warehouse.pages.display import url_of


def test_silence_alarms_at_the_limit_and_clears_with_the_next_reading(site):
    site.report(5)
    site.sweep(after_s=59)
    assert not site.warehouse.alarms.active()
    site.sweep(after_s=2)
    assert "longer than the silence limit" in site.alarms("monitoring")[0]
    assert "P1 has a silent tag" in site.alarms("unknown")[0]
    site.report(5)
    assert site.alarms("monitoring") == []
    entries = AuditEntry.objects.filter(after__contains="Connection Gateway is down")
    assert sorted(entry.action for entry in entries) == ["alarm.cleared", "alarm.opened"]


def test_a_connection_that_was_never_heard_alarms(site):
    site.sweep()
    assert site.alarms("monitoring") == []
    site.sweep(after_s=61)
    assert "Nothing has ever arrived" in site.alarms("monitoring")[0]
    page = site.client().get(url_of(site.warehouse.alarms.get(kind="monitoring"))).text
    assert "Connection Gateway is down" in page
    assert "None recorded" not in page


@pytest.mark.parametrize(("data", "ago_s"), [(b"", 0), (b"[]", 600)], ids=["break", "backlog"])
def test_what_is_no_sign_of_life_does_not_clear_it(site, data, ago_s):
    site.sweep()
    site.sweep(after_s=61)
    site.send(data, arrived_ago_s=ago_s)
    assert len(site.alarms("monitoring")) == 1


def test_a_failing_link_alarms_at_once_and_clears_when_mended(site):
    ConnectionState.objects.update(link_error="No such port")
    site.sweep()
    assert "It fails: No such port." in site.alarms("monitoring")[0]
    ConnectionState.objects.update(link_error="")
    site.sweep()
    assert site.alarms("monitoring") == []


@pytest.mark.parametrize("way", ["switched off", "deleted"])
def test_taking_it_out_of_service_clears_it(site, way):
    site.sweep()
    site.sweep(after_s=61)
    assert site.alarms("monitoring")
    site.connection.enabled = False
    site.connection.delete() if way == "deleted" else site.connection.save()
    site.sweep()
    assert site.alarms("monitoring") == []
