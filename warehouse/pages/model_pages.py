"""The list, detail, add, edit and delete pages of a model, from one declaration."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.forms import modelform_factory
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst, slugify

from warehouse.models import Audited
from warehouse.pages import stale_forms
from warehouse.pages.display import Column, Computed, Panel, facts, label_of, link, url_of
from warehouse.pages.forms import EditForm, ReasonForm
from warehouse.pages.lists import listing
from warehouse.pages.trail import trail_panel
from warehouse.pages.visit import Visit, page, require, submit

Facts = tuple[str, list[tuple[str, str]]]


@dataclass(frozen=True, kw_only=True)
class ModelPages:
    """`<app>/<model>_list.html`, `_detail.html` and `_form.html` are used where they exist."""

    model: type[Audited]
    intro: str
    fields: Sequence[str]  # of the form; the first names the object in its list
    columns: Sequence[Column]  # of the list, after the name
    details: Sequence[Column] | None = None  # by default, the fields
    form: type[EditForm] = EditForm
    search: Sequence[str] = ("name",)
    filters: Mapping[str, Any] = field(default_factory=dict)
    related: Sequence[str] = ()  # what the columns follow
    sections: Callable[[Visit, Any], Sequence[Panel | Facts]] = lambda visit, thing: ()
    only_sections: bool = False  # they tell the details and the audit trail in their own way
    context: Callable[[Visit, Any], Mapping[str, Any]] = lambda visit, thing: {}  # of `_detail`
    may_see: Callable[[Visit], bool] = lambda visit: True
    deletable: bool = True
    after_adding: Callable[[Any], str] = url_of
    empty: str = ""  # what an empty list says, where "there are none" is not enough

    @property
    def is_shared(self) -> bool:
        return self.model.warehouse_path in (None, "pk")

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def plural(self) -> str:
        return str(self.model._meta.verbose_name_plural)

    def urls(self) -> list[URLPattern]:
        root = ("" if self.is_shared else "w/<int:warehouse_id>/") + slugify(self.plural)
        routes: list[tuple[str, str, Callable[..., HttpResponse]]] = [
            ("list", "", self.show_list),
            ("add", "add/", self.add),
            ("detail", "<int:pk>/", self.show),
            ("edit", "<int:pk>/edit/", self.edit),
        ]
        if self.deletable:
            routes.append(("delete", "<int:pk>/delete/", self.delete))
        return [
            path(f"{root}/{tail}", page(view), name=f"{self.model._meta.model_name}-{action}")
            for action, tail, view in routes
        ]

    def rows(self, visit: Visit) -> QuerySet[Any]:
        require(self.may_see(visit))
        rows = visit.rights.visible(self.model).prefetch_related(*self.related)
        if self.is_shared:
            return rows
        return rows.filter(**{str(self.model.warehouse_path): visit.warehouse.pk})

    def editable(self, visit: Visit, pk: int) -> Any:
        thing = get_object_or_404(self.rows(visit), pk=pk)
        require(visit.rights.may_edit(thing))
        return thing

    def show_list(self, visit: Visit) -> HttpResponse:
        name = Computed(label_of(self.model, self.fields[0]), link, self.fields[0])
        may_add = self._may_add(visit)
        return visit.render(
            self._templates("list"),
            title=capfirst(self.plural),
            intro=self.intro,
            noun=self.noun,
            add_url=may_add and self.url(visit, "add"),
            empty=self._empty(may_add),
            **listing(visit, self.rows(visit), [name, *self.columns], self.search, self.filters),
        )

    def show(self, visit: Visit, pk: int) -> HttpResponse:
        thing = get_object_or_404(self.rows(visit), pk=pk)
        may_edit = visit.rights.may_edit(thing)
        units = getattr(thing, "unit_system", visit.units)
        sections = self.sections(visit, thing)
        if not self.only_sections:
            details = ("Details", facts(thing, self.details or self.fields, units))
            sections = [details, *sections, trail_panel(visit, thing)]
        return visit.render(
            self._templates("detail"),
            title=str(thing),
            object=thing,
            plural=capfirst(self.plural),
            list_url=self.url(visit, "list"),
            edit_url=may_edit and url_of(thing, "edit"),
            delete_url=may_edit and self.deletable and url_of(thing, "delete"),
            facts=[each for each in sections if not isinstance(each, Panel) and each[1]],
            panels=[each for each in sections if isinstance(each, Panel)],
            **self.context(visit, thing),
        )

    def add(self, visit: Visit) -> HttpResponse:
        require(self._may_add(visit))
        thing: Any = self.model()
        if self.model.warehouse_path == "warehouse":
            thing.warehouse = visit.warehouse
        # A link may fill in a choice, as in "bind a tag to this pallet".
        relations = {each.name for each in self.model._meta.fields if each.is_relation}
        initial = {key: value for key, value in visit.request.GET.items() if key in relations}
        return self._form_page(visit, thing, f"Add {self.noun}", self.url(visit, "list"), initial)

    def edit(self, visit: Visit, pk: int) -> HttpResponse:
        thing = self.editable(visit, pk)
        return self._form_page(visit, thing, f"Edit {thing}", url_of(thing), {})

    def delete(self, visit: Visit, pk: int) -> HttpResponse:
        thing = self.editable(visit, pk)
        name, back = str(thing), url_of(thing)
        form = ReasonForm(visit.posted)
        if submit(form, thing.delete):
            messages.success(visit.request, f"Deleted {name}.")
            return redirect(self.url(visit, "list"))
        return visit.render(
            "pages/form.html",
            title=f"Delete {self.noun} {name}?",
            intro="Its parts go with it, for good. The audit trail keeps a record.",
            form=form,
            button="Delete",
            tone="danger",
            back=back,
        )

    def _form_page(
        self, visit: Visit, thing: Audited, title: str, back: str, initial: dict[str, Any]
    ) -> HttpResponse:
        form_class: Any = modelform_factory(self.model, self.form, fields=list(self.fields))
        form = form_class(visit.posted, instance=thing, initial=initial, visit=visit)
        stale_forms.stamp(form)
        onward = url_of if thing.pk else self.after_adding

        def save() -> None:
            stale_forms.refuse_if_overtaken(form, thing)
            form.save()

        if submit(form, save):
            messages.success(visit.request, f"Saved {thing}.")
            return redirect(onward(thing))
        templates = self._templates("form")
        return visit.render(templates, title=title, intro=self.intro, form=form, back=back)

    def _empty(self, may_add: bool) -> str:
        if not may_add:
            return f"There are no {self.plural} yet. Ask an administrator for them."
        return self.empty or f"There are no {self.plural} yet. Start with “Add {self.noun}”."

    def _may_add(self, visit: Visit) -> bool:
        if self.is_shared:
            return visit.rights.may_edit(self.model())
        return visit.has(self.model.edit_role)

    def url(self, visit: Visit, action: str) -> str:
        name = f"{self.model._meta.model_name}-{action}"
        return reverse(name) if self.is_shared else visit.url(name)

    def _templates(self, kind: str) -> list[str]:
        meta = self.model._meta
        return [f"{meta.app_label}/{meta.model_name}_{kind}.html", f"pages/{kind}.html"]
