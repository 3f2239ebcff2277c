"""A handled pallet's places in order of time. The latest holds, whenever it arrived."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from tracking.handling.reports import MAX_AHEAD_S
from tracking.models import Placing, VehicleReport
from warehouse import whereabouts
from warehouse.models import Pallet, Source, Whereabouts

_BEFORE_ALL = datetime(1970, 1, 1, tzinfo=UTC)
_RECENT_WORDS = 3
_TICK = timedelta(microseconds=1)
_PLACE_FIELDS = ("pallet_id", "slot_id", "carrier_id", "x_m", "y_m", "radius95_m")


def catch_up(pallet: Pallet) -> None:
    """Enter the place that a person, the WMS or a tag has given since the last report."""
    horizon = timezone.now() + timedelta(seconds=MAX_AHEAD_S)
    pallet.placings.filter(time__gt=horizon).delete()  # the clock was set back
    where, applied = whereabouts.of_pallets([pallet.pk]).first(), _applied(pallet)
    if applied and applied.stamp == _stamp(where):
        return
    word = Placing(pallet=pallet, time=_stamp(where), stamp=_stamp(where))
    if applied:
        word.time = max(word.time, applied.time + _TICK)
    if where:
        word.slot, word.carrier, word.heading_deg = where.slot, where.carrier, where.heading_deg
        word.x_m, word.y_m, word.radius95_m = where.x_m, where.y_m, where.radius95_m
    pallet.placings.exclude(stamp=None).update(stamp=None)
    word.save()


def before(pallet: Pallet, report: VehicleReport) -> Placing | None:
    return pallet.placings.exclude(report=report).filter(time__lte=report.time).last()


def after(pallet: Pallet, report: VehicleReport) -> Placing | None:
    return pallet.placings.exclude(report=report).filter(time__gt=report.time).first()


def arrival(where: Whereabouts) -> datetime:
    """When a pallet came to where it is."""
    word = Placing.objects.filter(pallet=where.pallet_id, stamp=_stamp(where)).first()
    return word.time if word else _stamp(where)


def was_taken(slot_id: int, report: VehicleReport) -> bool:
    """At the report's time, as far as is known now."""
    present = {where.pallet_id: where for where in Whereabouts.objects.filter(slot=slot_id)}
    words = Placing.objects.exclude(report=report)
    for pallet_id, where in present.items():
        if not Placing.objects.filter(pallet=pallet_id, stamp=_stamp(where)).exists():
            return True  # no vehicle has handled it since it was put there
    for word in words.filter(slot=slot_id, time__lte=report.time).reverse()[:_RECENT_WORDS]:
        leaving = Placing.objects.filter(pallet=word.pallet_id, time__gt=word.time).first()
        if leaving.time >= report.time if leaving else word.pallet_id in present:
            return True
    return False


def enter(report: VehicleReport, placing: Placing | None) -> list[Pallet]:
    """Replace what the report says of a pallet's place. Returns the pallets that this concerns."""
    old = Placing.objects.filter(report=report).first()
    if old and placing and all(getattr(old, f) == getattr(placing, f) for f in _PLACE_FIELDS):
        return []
    pallets = list(dict.fromkeys(each.pallet for each in (old, placing) if each))
    for pallet in pallets:
        catch_up(pallet)
    Placing.objects.filter(report=report).delete()
    if placing:
        placing.report, placing.time = report, report.time
        placing.save()
    for pallet in pallets:
        _apply_latest(pallet)
    return pallets


def _apply_latest(pallet: Pallet) -> None:
    latest = pallet.placings.last()
    if pallet.departed_at or latest is None or latest.stamp:
        return
    if latest.slot:
        whereabouts.put_in_slot(pallet, latest.slot, events=False)
    elif latest.carrier:
        whereabouts.put_on_vehicle(pallet, latest.carrier, events=False)
    elif latest.x_m is None or latest.y_m is None:
        whereabouts.forget(pallet, events=False)
    elif pallet.warehouse.covers(latest.x_m, latest.y_m):
        place = latest.x_m, latest.y_m, latest.heading_deg
        whereabouts.put_at(pallet, *place, radius95_m=latest.radius95_m or 0.0, events=False)
    else:
        whereabouts.forget(pallet, events=False)
    pallet.placings.exclude(stamp=None).update(stamp=None)
    latest.stamp = _stamp(whereabouts.of_pallets([pallet.pk]).first())
    latest.save()


def _applied(pallet: Pallet) -> Placing | None:
    return pallet.placings.exclude(stamp=None).first()


def _stamp(where: Whereabouts | None) -> datetime:
    if where is None:
        return _BEFORE_ALL
    return where.observed_at if where.source == Source.TAG else where.placed_at or where.observed_at
