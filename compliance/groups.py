"""Outstanding alarms as items to act on: one for each pallet that causes them."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.db.models import QuerySet, prefetch_related_objects

from compliance.models import Alarm
from compliance.models.alarms import gravity

_PEOPLE = ("acknowledged_by", "assigned_to", "exemption")
_LOADED = (
    *("warehouse", "group", "status", "worst_status", "acknowledged_at", "cleared_at"),
    *("returned", "shelved_until", "exemption", "escalated_at"),
)


@dataclass(frozen=True)
class Group:
    lead: Alarm  # the most urgent
    ids: list[int]  # the most urgent first
    states: dict[str, int]
    escalated: bool

    @property
    def newest(self) -> int:
        return max(self.ids)

    @property
    def waiting(self) -> int:
        return sum(self.states.get(state, 0) for state in (Alarm.State.OPEN, Alarm.State.RETURNED))

    @property
    def summary(self) -> str:
        states = self.states.items()
        return "; ".join(f"{n:,} {Alarm.State(state).label.lower()}" for state, n in states)


def grouped(alarms: QuerySet[Alarm], most: int) -> tuple[list[Group], int]:
    """The most urgent groups, and how many there are in all."""
    members: defaultdict[tuple[int, str], list[Alarm]] = defaultdict(list)
    for alarm in sorted(alarms.select_related(None).only(*_LOADED), key=_urgency):
        members[alarm.warehouse_id, alarm.group].append(alarm)
    listed = list(members.values())[:most]
    leads = Alarm.objects.in_bulk([group[0].pk for group in listed])
    for name in _PEOPLE:  # few have any, and joining would double the time of a busy live map
        prefetch_related_objects([a for a in leads.values() if getattr(a, f"{name}_id")], name)
    return [
        Group(
            lead=leads[group[0].pk],
            ids=[alarm.pk for alarm in group],
            states=dict(Counter(alarm.state.value for alarm in group)),
            escalated=any(a.escalated_at and a.state == Alarm.State.OPEN for a in group),
        )
        for group in listed
    ], len(members)


def with_people() -> QuerySet[Alarm]:
    return Alarm.objects.select_related(*_PEOPLE)


def _urgency(alarm: Alarm) -> tuple[bool, bool, int, int, int]:
    state = Alarm.State.values.index(alarm.state)
    return alarm.is_silenced, alarm.is_early_warning, state, -gravity(alarm.status), -alarm.pk
