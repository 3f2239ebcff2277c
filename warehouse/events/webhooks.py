"""Events for the webhooks that ask for them, written to the outbox in the same transaction."""

from collections.abc import Sequence

from warehouse import outbox
from warehouse.events.shape import StockEventSerializer
from warehouse.models import StockEvent


def announce(events: Sequence[StockEvent]) -> None:
    destinations = list(outbox.hearing(events[0].warehouse_id, "events"))
    if not destinations:
        return
    shape = StockEventSerializer().to_representation
    messages = [
        outbox.Message(f"stock.{event.kind}", f"Event {event}", data={"stock_event": shape(event)})
        for event in events
    ]
    for destination in destinations:
        outbox.post_all(destination, messages)
