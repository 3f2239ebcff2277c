"""Choosing a warehouse's rule packs."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from compliance import rulebook
from compliance.advice.preview import effects_of
from compliance.models import Rule
from compliance.packs import Pack, pack_names, read_pack
from warehouse.pages.forms import ReasonForm
from warehouse.pages.visit import Visit, require, submit

_ACTIONS = {
    "add": ("Added", "Its rules are copied into this warehouse and judged at once."),
    "update": ("Updated", "Missing rules come back. Those that were edited stay as they are."),
    "remove": ("Removed", "Its rules go, with any edits to them, and their alarms close."),
}


def show_list(visit: Visit) -> HttpResponse:
    held = list(visit.warehouse.rules.all())
    kinds = set(visit.warehouse.zones.values_list("kind", flat=True))
    return visit.render(
        "compliance/packs.html",
        title="Rule packs",
        may_edit=visit.has(Rule.edit_role),
        cards=[_card(read_pack(name), held, kinds) for name in pack_names()],
    )


def change(visit: Visit) -> HttpResponse:
    """`?pack=` and `?do=` say what is to be confirmed."""
    require(visit.has(Rule.edit_role))
    name, action = visit.request.GET.get("pack"), visit.request.GET.get("do", "")
    back = visit.url("pack-list")
    if name is None:
        return redirect(back)
    if name not in pack_names() or action not in _ACTIONS:
        raise Http404
    pack, (done, intro) = read_pack(name), _ACTIONS[action]
    form = ReasonForm(visit.posted)
    if submit(form, lambda: _apply(visit, name, action, form.cleaned_data["reason"])):
        messages.success(visit.request, f"{done} the pack {pack.title}.")
        return redirect(back)
    return visit.render(
        "compliance/pack_confirm.html",
        groups=_effects(rulebook.plan_change(visit.warehouse, name, action)),
        title=f"{action.capitalize()} the pack {pack.title}?",
        intro=intro,
        form=form,
        button=action.capitalize(),
        working="Changing the rules",
        tone="danger" if action == "remove" else "primary",
        back=back,
    )


def _apply(visit: Visit, name: str, action: str, reason: str) -> None:
    if kept := rulebook.change_pack(visit.warehouse, name, action, reason).kept:
        names = ", ".join(rule.name for rule in kept)
        messages.warning(visit.request, f"Edited here, and so not updated: {names}.")


def _effects(plan: rulebook.Plan) -> list[tuple[str, list[Any]]]:
    effects = [effects_of(rule) for rule in plan.saves]
    effects += [effects_of(rule, deleting=True) for rule in plan.deletes]
    groups: dict[str, list[Any]] = {
        "open": [finding for each in effects for finding in each.opens],
        "get worse": [finding for each in effects for finding in each.worsens],
        "close": [alarm for each in effects for alarm in each.closes],
    }
    return [(verb, found) for verb, found in groups.items() if found]


def _card(pack: Pack, held: list[Rule], kinds: set[str]) -> dict[str, Any]:
    own = [(rule, rulebook.is_edited(rule, pack)) for rule in held if rule.pack == pack.name]
    missing = [spec for spec in pack.specs if rulebook.copy_of(spec, pack, held) is None]
    outdated = any(rule.pack_version < pack.version and not edited for rule, edited in own)
    return {
        "pack": pack,
        "rules": own,
        "missing": missing,
        "may_update": own and (missing or outdated),
        "lacks_areas": pack.area_kinds and kinds.isdisjoint(pack.area_kinds),
    }
