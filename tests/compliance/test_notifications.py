"""From a misplaced pallet to a mailbox, a webhook and a broker."""

import json
import math
from datetime import timedelta

import pytest
from django.utils import timezone
from paho.mqtt import subscribe

from compliance import services
from compliance.judge import judge
from tests import factories as make
from tests.support.broker import mosquitto
from tests.support.receivers import mail_server, sweep, sweep_later, web_server
from warehouse import whereabouts
from warehouse.outbox import writing


@pytest.fixture
def hall(db):
    hall = make.make_warehouse(escalate_after_s=300)
    make.make_pallet(hall, "ACID", at=(10, 10), gal=1)
    hall.base = make.make_pallet(hall, "BASE", "base", at=(25, 10), gal=1)
    hall.officer = make.make_user("officer", hall, "officer", email="officer@example.com")
    judge(hall.pk)
    assert not hall.alarms.exists()
    return hall


@pytest.fixture
def mailbox():
    with mail_server() as mailbox:
        yield mailbox


def move(hall, x_m):
    whereabouts.put_at(hall.base, x_m, 10, heading_deg=0)
    while judge(hall.pk):
        pass
    return hall.alarms.first()


def headlines(mailbox):
    sweep_later()
    return [mail["Subject"].partition(":")[0] for mail in mailbox]


def test_twenty_alarms_of_one_pallet_make_one_message(hall, mailbox):
    for n in range(19):
        make.make_pallet(hall, f"A{n}", at=(10 + math.cos(n), 10 + math.sin(n)), gal=1)
    judge(hall.pk)
    hall.destinations.create(name="Shift", recipients="shift@example.com")
    move(hall, 11.5)
    assert hall.alarms.count() == 20
    sweep_later()
    (mail,) = mailbox
    assert mail["Subject"] == "New: 20 alarms about BASE (violation) in Hall"
    assert all(alarm.message in mail.get_content() for alarm in hall.alarms.all())


def test_a_cleared_message_never_overtakes_a_new_alarm(hall, mailbox):
    hall.destinations.create(name="Shift", recipients="shift@example.com")
    for x_m in (11.5, 25, 11.5):
        move(hall, x_m)
    assert headlines(mailbox) == ["New", "Cleared", "New"]


def test_a_destination_hears_nothing_below_its_least_status(hall, mailbox):
    hall.destinations.create(name="All", recipients="all@example.com")
    hall.destinations.create(name="Boss", recipients="boss@example.com", least_status="violation")
    make.make_pallet(hall, "LOST")
    judge(hall.pk)
    assert hall.alarms.get().status != "violation"
    sweep_later()
    assert [mail["To"] for mail in mailbox] == ["all@example.com"]


def test_an_assigned_person_is_told(hall, mailbox):
    services.assign(move(hall, 11.5), hall.officer)
    assert headlines(mailbox) == ["Assigned to you"]
    assert mailbox[0].sent_to == ["officer@example.com"]


def test_only_escalations_wait_until_nobody_acknowledges(hall, mailbox):
    with web_server() as web:
        hall.destinations.create(name="Boss", recipients="b@example.com", only_escalations=True)
        hall.destinations.create(name="Horn", only_escalations=True, **web.fields)
        move(hall, 11.5)
        assert (headlines(mailbox), web.requests) == ([], [])
        hall.alarms.update(waiting_since=timezone.now() - timedelta(seconds=301))
        judge(hall.pk)
        assert headlines(mailbox) == ["Nobody has acknowledged"]
        services.shelve(hall.alarms.get(), 5, "Being moved.")
        sweep()
    assert [request.json["siren"] for request in web.requests] == [True, False]


def test_the_retained_siren_flag_follows_the_alarms(hall):
    def retained():
        sweep_later()
        assert not hall.deliveries.exclude(state="delivered").exists()
        message = subscribe.simple("siren", hostname=broker.host, port=broker.port)
        assert message.retain
        return json.loads(message.payload)["siren"]

    with mosquitto() as broker:
        horn = hall.destinations.create(name="H", kind="mqtt", mqtt_topic="siren", **broker.fields)
        assert retained() is False
        alarm = move(hall, 11.5)
        assert retained() is True
        writing.send_test(horn)
        assert retained() is True
        broker.stop()
        services.acknowledge(alarm, hall.officer, "On my way.")
        sweep()
        broker.start()
        assert retained() is False
        writing.redeliver(horn.deliveries.get(event="alarm.opened"))
        assert retained() is False
        move(hall, 25)
        move(hall, 11.5)
        assert retained() is True
        move(hall, 25)
        assert retained() is False
