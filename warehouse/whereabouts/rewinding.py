"""Carrying whereabouts over to a clock that was set back."""

from datetime import timedelta

from django.db.models import F

from warehouse import feed
from warehouse.models import Whereabouts


def rewind(warehouse_id: int, by_s: float) -> None:
    """Every place keeps its age: new readings outrank it, and a silent tag stays silent."""
    revision = feed.publish_moves(warehouse_id, [], [], tracked=False)
    jump = timedelta(seconds=by_s)
    Whereabouts.objects.filter(warehouse=warehouse_id).update(
        observed_at=F("observed_at") - jump, placed_at=F("placed_at") - jump, revision=revision
    )
    feed.publish_edit(warehouse_id)
