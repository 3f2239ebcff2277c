"""Which exemption covers an alarm."""

from collections.abc import Mapping

from django.utils import timezone

from compliance.contract import Load
from compliance.models import Alarm, Exemption
from compliance.models.alarms import gravity
from warehouse.models import Material, Warehouse


class Cover:
    """The exemptions in force when it was made."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._exemptions = list(warehouse.exemptions.in_force().order_by("-expires_at", "pk"))
        pallet_ids = {pk for each in self._exemptions for pk in each.pallet_ids}
        codes = dict(warehouse.pallets.filter(pk__in=pallet_ids).values_list("pk", "code"))
        self._codes = {
            each.pk: {codes[pk] for pk in each.pallet_ids if pk in codes}
            for each in self._exemptions
        }
        material_ids = {each.material_id for each in self._exemptions if each.material_id}
        self._names = dict(Material.objects.filter(pk__in=material_ids).values_list("pk", "name"))

    def __bool__(self) -> bool:
        return bool(self._exemptions)

    def holds(self) -> bool:
        """Whether none has expired since."""
        return not self._exemptions or self._exemptions[-1].expires_at > timezone.now()

    def of(self, alarm: Alarm, loads: Mapping[str, Load]) -> Exemption | None:
        """The one that lasts longest."""
        return next((each for each in self._exemptions if self._covers(each, alarm, loads)), None)

    def _covers(self, exemption: Exemption, alarm: Alarm, loads: Mapping[str, Load]) -> bool:
        codes = self._codes[exemption.pk]
        if exemption.alarm_id:
            return (
                exemption.alarm_id == alarm.pk
                and gravity(alarm.worst_status) <= gravity(exemption.alarm_status)
                and codes.issuperset(alarm.pallets)
            )
        if exemption.rule_id != alarm.rule_id or not alarm.pallets:
            return False
        if exemption.material_id:
            only = {self._names.get(exemption.material_id)}
            codes = {code for code in alarm.pallets if _hazardous(loads.get(code)) == only}
        # Without either load of a pair there is no conflict, but a total may be over without one.
        return not codes.isdisjoint(alarm.pallets) if is_pair(alarm) else codes >= {*alarm.pallets}


def is_pair(alarm: Alarm) -> bool:
    return alarm.kind == "separation" and len(alarm.pallets) == 2


def _hazardous(load: Load | None) -> set[str]:
    return {line.material for line in load.lines if not line.is_harmless} if load else set()
