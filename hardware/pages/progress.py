"""How far a connection's readings get, from its port to the live map, and what to do next."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from hardware.models import Connection, RejectCount
from tracking.models import Tag, TagBinding
from tracking.pulses import RATE_WINDOW_S
from warehouse.models import Role
from warehouse.pages.display import badge, url_of
from warehouse.pages.visit import Visit

STILL_REFUSED = timedelta(seconds=5)  # before the newest input
MOST_NAMED = 5

Link = tuple[str, str]


class Step(NamedTuple):
    question: str
    answer: str  # a key of TONES
    text: str
    links: tuple[Link, ...] = ()

    @property
    def badge(self) -> str:
        return badge(self.answer, TONES[self.answer])


TONES = {"Yes": "success", "Partly": "warning", "Not yet": "secondary", "No": "danger"}

_LINK_REMEDIES = {
    "No such file": "Check its name. Is it plugged into the computer that runs Palletwatch?",
    "Permission denied": "Let Palletwatch's user open it: on Linux, add it to the group dialout.",
    "already in use": "Close the terminal or other program that has it open.",
}
# By a part of the reason: what it means, and the page that puts it right.
_REFUSAL_REMEDIES = {
    "unknown tag": ("Tag {} is not on record.", "Adopt it", "stranger-list"),
    "unknown beacon": (
        "Beacon {} is not on record. If you have placed it under another name, rename it.",
        "Adopt it",
        "stranger-list",
    ),
    "no tag named": ("The device is itself a tag, and does not say which.", "Set its own tag", ""),
    "wrong baud rate": ("The input is noise: check the baud rate and the hardware's type.", "", ""),
    "no position": ("The tag cannot place itself: it needs three anchors in reach.", "", ""),
}


def condition(connection: Connection) -> str:
    state = connection.state
    if not connection.enabled:
        return badge("Switched off", "secondary")
    if connection.transport == Connection.Transport.REPLAY and not state.link_error:
        return badge("Replay, not live", "warning")
    if state.link_error or state.driver_error:
        return badge("Failing", "danger")
    if connection.may_be_quiet:
        return badge("Waiting for reports", "secondary")
    if not _is_heard(connection):
        return badge("Silent" if state.heard_at else "Never heard", "warning")
    if not _is_accepting(connection):
        return badge("Nothing accepted", "warning")
    return badge("Receiving", "success")


def steps(visit: Visit, connection: Connection) -> list[Step]:
    if not connection.enabled:
        return [Step("Is it switched on?", "No", "Edit it, and tick “Enabled”.")]
    found = [_link(connection), _hearing(visit, connection), _accepting(visit, connection)]
    if not connection.may_be_quiet:
        found.append(_following(visit, connection))
    return [step for step in found if step]


def _silence_began(connection: Connection) -> datetime:
    return timezone.now() - timedelta(seconds=connection.installation.warehouse.stale_after_s)


def _is_heard(connection: Connection) -> bool:
    heard_at = connection.state.heard_at
    return heard_at is not None and heard_at >= _silence_began(connection)


def _is_accepting(connection: Connection) -> bool:
    """The newest accepted reading lies in the window over which the rate is being counted."""
    if connection.may_be_quiet:
        return connection.state.accepted > 0
    window_ends_s = connection.state.rate_since_s + RATE_WINDOW_S
    return _is_heard(connection) and window_ends_s >= _silence_began(connection).timestamp()


def _link(connection: Connection) -> Step | None:
    questions = {"serial": "Is the port open?", "mqtt": "Is the broker connected?"}
    question, state = questions.get(connection.transport), connection.state
    if error := state.link_error:
        remedy = next((text for sign, text in _LINK_REMEDIES.items() if sign in error), "")
        return Step(question or "Does the link work?", "No", f"{error.rstrip('.')}. {remedy}")
    if question is None:
        return None
    if state.link_open:
        is_serial = connection.transport == Connection.Transport.SERIAL
        return Step(question, "Yes", connection.port if is_serial else str(connection.broker))
    return Step(question, "Not yet", "This takes a few seconds. If it stays so, see Health.")


def _hearing(visit: Visit, connection: Connection) -> Step:
    question, state = "Is anything heard?", connection.state
    raw = _for(visit, Role.ADMINISTRATOR, "See the raw lines", url_of(connection, "raw"))
    if _is_heard(connection) or (connection.may_be_quiet and state.heard_at):
        return Step(question, "Yes", "Input has arrived lately.", raw)
    if state.heard_at:
        return Step(question, "No", "It has fallen silent. Check the device's power and link.", raw)
    return Step(question, "Not yet", "Switch the device on, and see “How to feed it” below.")


def _accepting(visit: Visit, connection: Connection) -> Step:
    question, state = "Are its readings accepted?", connection.state
    if state.driver_error:
        return Step(question, "No", f"The driver failed: {state.driver_error}")
    refused: list[RejectCount] = []
    if state.heard_at and _is_heard(connection):
        lately = connection.rejects.filter(last_at__gte=state.heard_at - STILL_REFUSED)
        refused = list(lately.order_by("reason")[:MOST_NAMED])
    is_accepting = _is_accepting(connection)
    if not refused:
        return Step(question, "Yes" if is_accepting else "Not yet", "")
    remedies = [_remedy(visit, connection, each) for each in refused]
    return Step(
        question,
        "Partly" if is_accepting else "No",
        " ".join(text for text, _ in remedies),
        tuple(dict.fromkeys(link for _, links in remedies for link in links)),
    )


def _remedy(
    visit: Visit, connection: Connection, refused: RejectCount
) -> tuple[str, tuple[Link, ...]]:
    for sign, (text, action, page) in _REFUSAL_REMEDIES.items():
        if sign in refused.reason:
            url = visit.url(page) if page else url_of(connection, "edit")
            links = _for(visit, Role.ADMINISTRATOR, action, url) if action else ()
            return text.format(refused.sample), links
    return f"Refused as “{refused.reason}”: there is a sample below.", ()


def _following(visit: Visit, connection: Connection) -> Step:
    question, now = "Is each tag bound?", timezone.now()
    heard = Tag.objects.filter(
        states__installation=connection.installation_id,
        states__heard_at__gte=_silence_began(connection),
    )
    if not (count := heard.count()):
        return Step(question, "Not yet", f"No tag is being tracked in {connection.installation}.")
    bindings = TagBinding.objects.filter(Q(end=None) | Q(end__gt=now), start__lte=now)
    free = heard.exclude(pk__in=bindings.values("tag"))
    on_map = ("Open the live map", visit.url("live-map"))
    if not (free_count := free.count()):
        return Step(question, "Yes", "", (on_map,))
    scan = visit.url("tagbinding-scan")
    return Step(
        question,
        "Partly" if free_count < count else "No",
        f"The live map shows a tag once it is on a pallet or vehicle. Still free: {free_count:,}.",
        tuple(
            link
            for tag in free[:MOST_NAMED]
            for link in _for(visit, TagBinding.edit_role, f"Bind {tag}", f"{scan}?tag={tag.pk}")
        ),
    )


def _for(visit: Visit, role: Role, text: str, url: str) -> tuple[Link, ...]:
    return ((text, url),) if visit.has(role) else ()
