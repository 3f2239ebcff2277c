"""The history of places that alarms need, which retention must leave."""

from datetime import datetime, timedelta

from django.db.models import Q

from compliance.history import steps_of
from compliance.models import Alarm
from warehouse.history.pruning import Evidence

# Some alarm stands for weeks in most warehouses, and must not keep every vehicle's every move.
WHOLE_FLOOR_FOR = timedelta(hours=1)


def evidence(warehouse_id: int, margin: timedelta, start: datetime, end: datetime) -> Evidence:
    alarms = Alarm.objects.filter(
        Q(cleared_at=None) | Q(cleared_at__gte=start - margin) | Q(opened_at__gte=start - margin),
        warehouse=warehouse_id,
        began_at__lte=end + margin,
    )
    windows, standing, codes = [], [], set()
    for pk, began, opened, cleared, pallets in alarms.values_list(
        "pk", "began_at", "opened_at", "cleared_at", "pallets"
    ):
        until = min(opened + WHOLE_FLOOR_FOR, cleared or opened + WHOLE_FLOOR_FOR)
        windows.append((began - margin, max(until, opened) + margin))
        if cleared:
            windows.append((cleared - margin, cleared + margin))
        if began <= start and (cleared is None or start < cleared):
            standing.append(pk)
            codes.update(pallets)
    for step in steps_of(standing):
        codes.update((step.after_values or {}).get("pallets", ()))
    return Evidence(windows, codes)
