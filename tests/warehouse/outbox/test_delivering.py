import sys
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from palletwatch import health, retention
from tests.support.receivers import sweep, sweep_later, web_server
from warehouse.models import Delivery
from warehouse.outbox import Message, delivering, post, writing


def queue(destination, *events):
    return [post(destination, Message(event, event)) for event in events]


def events(web):
    return [request.json["event"] for request in web.requests]


def banner(hall):
    return [each.text for each in health.problems([hall.pk]) if "delivery log" in each.text]


def test_a_message_is_undone_with_its_cause(hook, web):
    with transaction.atomic():
        queue(hook, "a")
        transaction.set_rollback(True)
    sweep()
    assert not web.requests


def test_a_failing_destination_backs_off_alone_and_catches_up_in_order(hall, hook, web):
    web.answer = lambda handler: handler.reply(503)
    first, _ = queue(hook, "a", "b")
    with web_server() as other:
        queue(hall.destinations.create(name="Other", **other.fields), "c")
        sweep()
        assert (events(web), events(other), delivering.due()) == (["a"], ["c"], [])
    assert banner(hall) == []
    pauses_s = []
    for _ in range(6):
        before = timezone.now()
        sweep_later()
        first.refresh_from_db()
        pauses_s.append((first.due_at - before).total_seconds())
    assert pauses_s == pytest.approx([4, 8, 16, 32, 60, 60], abs=1.9)
    assert banner(hall) == ["Messages to Hook are failing. See the delivery log."]
    web.answer = lambda handler: handler.reply(204)
    sweep_later()
    assert events(web) == ["a"] * 8 + ["b"]
    assert len({request.headers["Palletwatch-Delivery"] for request in web.requests[:8]}) == 1
    assert banner(hall) == []


def test_a_second_worker_sends_nothing_while_the_first_is_sending(hook, web):
    seen_by_both, _ = queue(hook, "a", "b")

    def meanwhile(_):
        writing.send_test(hook)  # it hurries what rests, and must leave the lease alone
        assert delivering._lease(seen_by_both) is None
        return {"second_found_work": delivering.deliver(hook.pk, lambda _: {})}

    delivering.deliver(hook.pk, meanwhile)
    assert [request.json["second_found_work"] for request in web.requests] == [False]


def test_a_killed_workers_message_goes_first_once_its_lease_lapses(hook, web):
    queue(hook, "a", "b")
    with pytest.raises(SystemExit):
        delivering.deliver(hook.pk, lambda _: sys.exit())
    sweep()
    assert events(web) == []
    sweep_later()
    assert events(web) == ["a", "b"]


def test_a_clock_set_back_strands_nothing(hook, web):
    queue(hook, "a")
    Delivery.objects.update(due_at=timezone.now() + timedelta(hours=1))
    sweep()
    assert events(web) == ["a"]


def test_old_messages_are_given_up_but_not_a_machines_last(hook, web):
    web.answer = lambda handler: handler.reply(500)
    queue(hook, "a", "b")
    Delivery.objects.update(created_at=timezone.now() - timedelta(hours=25))
    sweep()
    assert dict(Delivery.objects.values_list("event", "state")) == {"a": "failed", "b": "waiting"}


def test_a_refused_message_shows_until_it_is_redelivered(hall, hook, web):
    web.answer = lambda handler: handler.reply(422)
    queue(hook, "a")
    sweep()
    assert len(banner(hall)) == 1
    web.answer = lambda handler: handler.reply(200)
    writing.redeliver(Delivery.objects.get(state="failed"))
    sweep()
    assert (web.requests[1].body, banner(hall)) == (web.requests[0].body, [])


def test_the_log_keeps_ninety_days(hook):
    for delivery, days in zip(queue(hook, "old", "kept"), (91, 89), strict=True):
        then = timezone.now() - timedelta(days=days)
        rows = Delivery.objects.filter(pk=delivery.pk)
        rows.update(state="delivered", created_at=then, finished_at=then)
    queue(hook, "new")
    retention.leftovers()
    assert [each.event for each in Delivery.objects.all()] == ["new", "kept"]
