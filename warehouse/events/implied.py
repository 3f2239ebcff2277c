"""The events that a change of place implies."""

from warehouse.events.recording import Kind, draft
from warehouse.models import Pallet, Source, StockEvent, Whereabouts


def implied_by(pallet: Pallet, old: Whereabouts | None, new: Whereabouts) -> list[StockEvent]:
    if old and _stand(old) == _stand(new):
        return []
    events = []
    if old and old.source == Source.TAG:
        # A tag gives only coordinates. Whether the load stands, and in which slot, is in the book.
        stored = _standing_storage(pallet)
        if stored and new.slot_id and stored.slot_id == new.slot_id:
            return []
        if stored:
            place_m = (stored.x_m, stored.y_m, stored.z_m)
            events.append(draft(Kind.RETRIEVAL, pallet, None, new.carrier, place_m))
            events[0].slot_id, events[0].slot_name = stored.slot_id, stored.slot_name
    elif old and _is_stored(old):
        place_m = (old.x_m, old.y_m, old.z_m)
        events.append(draft(Kind.RETRIEVAL, pallet, old.slot, new.carrier, place_m))
    if _is_stored(new):
        carrier = old.carrier if old else None
        events.append(draft(Kind.STORAGE, pallet, new.slot, carrier, (new.x_m, new.y_m, new.z_m)))
    return events


def _is_stored(where: Whereabouts) -> bool:
    return where.source in (Source.SLOT, Source.ENTERED)


def _stand(where: Whereabouts) -> tuple[object, ...]:
    return where.source, where.slot_id or (where.x_m, where.y_m)


def _standing_storage(pallet: Pallet) -> StockEvent | None:
    valid = StockEvent.objects.filter(pallet_id=pallet.pk, correction=None)
    last = valid.exclude(kind=Kind.RETRACTION).order_by("occurred_at", "sequence").last()
    return last if last and last.kind == Kind.STORAGE else None
