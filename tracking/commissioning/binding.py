"""Telling what a scanned code is, and moving a tag onto a pallet."""

import re
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from tracking.models import Tag, TagBinding
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.locks import Lock, hold
from warehouse.models import Pallet, Warehouse

_SYMBOLOGY = re.compile(r"^\][A-Za-z][0-9A-Za-z]")  # some scanners say what kind of code it was
_SEPARATORS = re.compile(r"^0x|[\s:-]")


@dataclass(frozen=True)
class Outcome:
    is_new: bool
    ended: list[TagBinding]


def identify(warehouse: Warehouse, scanned: str, held: Tag | Pallet | None = None) -> Tag | Pallet:
    """`held` is the other half, if it was scanned already. It settles a code that names both."""
    bare = _SYMBOLOGY.sub("", scanned.strip())
    tag = _tag(warehouse, bare)
    try:
        code = normal_pallet_code(scanned)
    except InputError:
        if tag is None:
            raise
        return tag
    pallets = warehouse.pallets.all()
    pallet = pallets.filter(code__iexact=code).first() or pallets.filter(code__iexact=bare).first()
    if tag and pallet and held is None:
        raise InputError(f"{bare} names both a tag and a pallet. Scan the other code first.")
    if tag and not (pallet and isinstance(held, Tag)):
        return tag
    if pallet is None:
        raise InputError(f"No tag or pallet in {warehouse} has the code {code}.")
    _require_present(pallet)
    return pallet


@transaction.atomic
def bind(tag: Tag, pallet: Pallet) -> Outcome:
    """From now on. Whatever either was bound to ends at the same instant."""
    hold(Lock.AUDIT)
    _require_present(pallet)
    now = timezone.now()
    of_either = TagBinding.objects.filter(Q(tag=tag) | Q(pallet=pallet))
    current = list(of_either.filter(start__lt=now).exclude(end__lte=now))
    if any((each.tag, each.pallet, each.end) == (tag, pallet, None) for each in current):
        return Outcome(False, [])
    for binding in current:
        binding.end = now
        binding.save()
    TagBinding.objects.create(tag=tag, pallet=pallet, start=now)
    return Outcome(True, [each for each in current if (each.tag, each.pallet) != (tag, pallet)])


def _require_present(pallet: Pallet) -> None:
    if pallet.departed_at:
        raise InputError(f"Pallet {pallet} has left the warehouse.")


def _tag(warehouse: Warehouse, code: str) -> Tag | None:
    """A label may print an address with other separators than the radio reports."""
    tags = Tag.objects.filter(warehouse=warehouse)
    if exact := tags.filter(name__iexact=code).first():
        return exact
    digits = _SEPARATORS.sub("", code.casefold())
    if not re.fullmatch(r"[0-9a-f]{12}|[0-9a-f]{16}", digits):
        return None
    alike = [tag for tag in tags if _SEPARATORS.sub("", tag.name.casefold()) == digits]
    return alike[0] if len(alike) == 1 else None
