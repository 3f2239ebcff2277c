"""A warehouse's rules, and the packs that they come from."""

from typing import Any

from django.db import transaction

from compliance.models import Rule
from compliance.packs import load_pack
from warehouse.audit.context import attributed
from warehouse.models import Warehouse

DEFAULT_PACK = "baseline"


@transaction.atomic
def add_pack(warehouse: Warehouse, pack: str) -> list[Rule]:
    """Copy in those of a pack's rules that the warehouse lacks. Edited ones stay as they are."""
    present = {name.casefold() for name in warehouse.rules.values_list("name", flat=True)}
    with attributed(reason=f"From the rule pack {pack}"):
        return [
            Rule.objects.create(
                warehouse=warehouse,
                pack=pack,
                name=spec.name,
                plugin=spec.plugin,
                settings=dict(spec.settings),
                citation=spec.citation,
            )
            for spec in load_pack(pack)
            if spec.name.casefold() not in present
        ]


def give_default_rules(instance: Warehouse, created: bool, raw: bool, **_: Any) -> None:
    """A warehouse with no rules would look compliant, so none starts that way."""
    if created and not raw:
        add_pack(instance, DEFAULT_PACK)
