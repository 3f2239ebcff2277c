"""Writing a checked layout to the stored rows, with the entries that saving each would make.

Alarms wait for the audit lock, so the rows are made ready before it is taken. The entries share
one time, so that no moment of the history holds half a layout.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Model, QuerySet

from tracking.layout import document
from tracking.layout.document import Layout
from tracking.layout.problems import KINDS
from tracking.layout.rows import MODELS, checked_installation, values_of
from tracking.models import Beacon, Installation, LayoutAids
from warehouse import feed, push, whereabouts
from warehouse.audit.batches import Batch
from warehouse.audit.trail import Event, Values
from warehouse.models import Audited, AuditEntry, Rack, Slot, Wall, Warehouse, Zone
from warehouse.rows import listed

_AIDS = {"plan", "planning"}


def is_edited_since(warehouse: Warehouse, sequence: int) -> bool:
    models: list[type[Audited]] = [Warehouse, *MODELS.values()]
    kinds = [model._meta.model_name for model in models]
    later = AuditEntry.objects.filter(sequence__gt=sequence, object_type__in=kinds)
    return warehouse.pk in set(later.order_by().values_list("warehouse_id", flat=True))


class Publication:
    """The writes that turn `current` into `layout`. Good until the layout is next edited."""

    def __init__(self, warehouse: Warehouse, current: Layout, layout: Layout) -> None:
        self._hall = hall = Warehouse.objects.get(pk=warehouse.pk)
        self._aids = [each.model_dump(mode="json", include=_AIDS) for each in (current, layout)]
        self._batch = Batch(hall.pk, [Warehouse, Zone, Wall, Rack, Slot, Installation, Beacon])
        self._batch.put(hall, layout.model_dump(include={"outline_m", "ceiling_m"}))
        for name, kind in KINDS.items():
            self._put_all(kind, getattr(current, name), getattr(layout, name), warehouse=hall)

    def write(self, changes: list[str]) -> None:
        """Call under the audit lock and the warehouse's."""
        hall, batch, (old, new) = self._hall, self._batch, self._aids
        differing = [name for name in sorted(_AIDS) if old[name] != new[name]]
        if not differing and not batch.models:
            return
        if differing:
            LayoutAids.objects.update_or_create(warehouse=hall, defaults=new)
        before, after = ({name: side[name] for name in differing} for side in (old, new))
        batch.write(Event("layout.published", hall, hall.pk, before, {"changes": changes, **after}))
        if ids := batch.updated_ids(Slot):
            whereabouts.refresh(hall.whereabouts.filter(slot__in=listed(ids)))
        if batch.models & {Warehouse, Zone, Wall}:
            feed.publish_edit(hall.pk)
        push.tell(hall.pk, "layout")

    def _put_all(
        self, kind: str, before: Sequence[Any], after: Sequence[Any], **parent: Model
    ) -> None:
        model, left = MODELS[kind], {item.id: item for item in before}
        pairs = [(left.pop(item.id, None), item) for item in after]
        pairs = [(old, item) for old, item in pairs if old != item]
        ids = [*left, *(old.id for old, _ in pairs if old)]
        found = _adopted(model.objects.filter(pk__in=listed(ids)), **parent) if ids else []
        stored = {row.pk: row for row in found}
        for old, item in pairs:
            row = stored.get(item.id) or model(**parent)
            self._batch.put(row, _stored_form(item, old))
            if isinstance(row, Rack):
                self._put_slots(row)
            elif isinstance(row, Installation):
                self._put_all("beacon", old.beacons if old else [], item.beacons, installation=row)
        for row in (stored[pk] for pk in left if pk in stored):
            if isinstance(row, Rack):
                self._batch.delete(self._slots(row))
            elif isinstance(row, Installation):
                self._batch.delete(row.beacons.all())
            self._batch.delete([row])

    def _put_slots(self, rack: Rack) -> None:
        left = {(slot.bay, slot.level): slot for slot in self._slots(rack)}
        for bay, level in rack.slot_names():
            slot = left.pop((bay, level), None) or Slot(
                warehouse=self._hall, rack=rack, bay=bay, level=level
            )
            self._batch.put(slot, rack.slot_values(bay, level))
        self._batch.delete(left.values())

    def _slots(self, rack: Rack) -> list[Any]:
        return _adopted(rack.slots.all(), warehouse=self._hall) if rack.pk else []


def _adopted(rows: QuerySet[Any], **parents: Model) -> list[Audited]:
    """The trail names a row's parents, which would cost a query for each."""
    found: Iterable[Audited] = list(rows)
    for row in found:
        for name, parent in parents.items():
            setattr(row, name, parent)
    return list(found)


def _stored_form(item: document.Item, old: document.Item | None) -> Values:
    values = values_of(item)
    if old and values == values_of(old):
        return {}
    values["name"] = item.name.strip()
    if isinstance(item, document.Installation):
        values["settings"] = checked_installation(item).settings
    elif isinstance(item, document.Rack):
        values["slot_pattern"] = Rack(**values).pattern
    return values
