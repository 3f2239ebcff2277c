"""A rule is changed only after the person has seen what that does to the alarms."""

import hashlib
from typing import Any

from django.contrib import messages
from django.forms import modelform_factory
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from compliance.advice.preview import Effects, effects_of
from compliance.contract import Finding
from compliance.models import Rule
from warehouse.pages.display import link, url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.visit import Visit, submit

LINES_SHOWN = 50


class RulePages(ModelPages):
    def delete(self, visit: Visit, pk: int) -> HttpResponse:
        rule = self.editable(visit, pk)
        form, effects = ReasonForm(visit.posted), effects_of(rule, deleting=True)
        back = url_of(rule)
        if (_is_confirmed(visit, rule, effects) or not any(effects)) and submit(form, rule.delete):
            messages.success(visit.request, f"Deleted {rule}.")
            return redirect(visit.url("rule-list"))
        return _ask(
            visit,
            rule,
            effects,
            title=f"Delete rule {rule}?",
            intro="It will no longer be checked. The audit trail keeps a record.",
            form=form,
            button="Delete",
            tone="danger",
            back=back,
        )

    def _form_page(
        self, visit: Visit, thing: Any, title: str, back: str, initial: dict[str, Any]
    ) -> HttpResponse:
        stored = _values(thing)
        form_class: Any = modelform_factory(self.model, self.form, fields=list(self.fields))
        form = form_class(visit.posted, instance=thing, initial=initial, visit=visit)
        page = {"title": title, "form": form, "back": back}
        if form.is_valid():  # which puts the new values on the rule
            if not thing.pk or _values(thing) != stored:
                effects = effects_of(thing)
                if not _is_confirmed(visit, thing, effects):
                    return _ask(visit, thing, effects, button="Confirm and save", **page)
            if submit(form, form.save):
                messages.success(visit.request, f"Saved {thing}.")
                return redirect(url_of(thing))
        return visit.render("pages/form.html", intro=self.intro, button="Preview", **page)


def _values(rule: Rule) -> str:
    return repr(
        (rule.name, rule.plugin, sorted(rule.settings.items()), rule.citation, rule.enabled)
    )


def _digest(rule: Rule, effects: Effects) -> str:
    """What was shown. If either the rule or its effects differ, the question is put again."""
    raised = [[finding.key for finding in group] for group in (effects.opens, effects.worsens)]
    shown = _values(rule), raised, [alarm.pk for alarm in effects.closes]
    return hashlib.sha256(repr(shown).encode()).hexdigest()


def _is_confirmed(visit: Visit, rule: Rule, effects: Effects) -> bool:
    return visit.request.POST.get("confirmed") == _digest(rule, effects)


def _ask(visit: Visit, rule: Rule, effects: Effects, **page: Any) -> HttpResponse:
    groups: list[tuple[str, list[Any], Any]] = [
        ("open", effects.opens, _opening),
        ("get worse", effects.worsens, _opening),
        ("close", effects.closes, link),
    ]
    return visit.render(
        "compliance/rule_confirm.html",
        effects=effects,
        groups=[
            (verb, len(all_), list(map(word, all_[:LINES_SHOWN])), len(all_[LINES_SHOWN:]))
            for verb, all_, word in groups
            if all_
        ],
        digest=_digest(rule, effects),
        outdated="confirmed" in visit.request.POST and not _is_confirmed(visit, rule, effects),
        **page,
    )


def _opening(finding: Finding) -> str:
    later = f" It opens once this has lasted {finding.delay_s:,.0f} s." if finding.delay_s else ""
    return format_html("<strong>{}.</strong> {}{}", finding.status.title(), finding.message, later)
