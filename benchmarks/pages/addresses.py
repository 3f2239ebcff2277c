"""Every address that answers a GET, found in the URL configuration and in the answers."""

import re
from collections.abc import Iterator
from datetime import timedelta
from html import unescape
from typing import Any, NamedTuple

from django.apps import apps
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone
from django.utils.http import urlencode

from warehouse.models import Warehouse

# The object that a route's `pk` stands for, where its name does not tell.
_SUBJECTS = {"api-status": "warehouse", "api-reports": "vehicle"}
_LAST_PAGE = 10**6  # a page past the end gives the last


class Route(NamedTuple):
    name: str
    url: str  # empty if the site holds nothing to show there
    view: Any


def routes(hall: Warehouse, patterns: Any = None, prefix: str = "", keys: Any = ()) -> list[Route]:
    found = []
    for each in get_resolver().url_patterns if patterns is None else patterns:
        needed = (*keys, *each.pattern.regex.groupindex)
        if isinstance(each, URLResolver):
            inner = f"{prefix}{each.namespace}:" if each.namespace else prefix
            found += routes(hall, each.url_patterns, inner, needed)
        elif each.name:
            name = prefix + each.name
            values = {key: _value(hall, name, key, each.callback, bool(keys)) for key in needed}
            url = "" if None in values.values() else reverse(name, kwargs=values)
            found.append(Route(name, url, each.callback))
    return found


def _value(hall: Warehouse, name: str, key: str, view: Any, is_nested: bool) -> int | None:
    if key == "warehouse_id" or (key == "pk" and is_nested):
        return hall.pk
    if key not in ("pk", "object_id"):
        return None
    if hasattr(view, "model_admin"):
        model = view.model_admin.model
    elif (rows := getattr(getattr(view, "cls", None), "queryset", None)) is not None:
        model = rows.model
    else:
        named = {each._meta.model_name: each for each in apps.get_models()}
        model = named.get(_SUBJECTS.get(name, name.split("-")[0]))
    return model and model.objects.order_by("-pk").values_list("pk", flat=True).first()


def variants(route: Route, text: str) -> list[str]:
    """The query strings to try, given the plain answer."""
    if route.name == "replay-moment":
        return [f"at={(timezone.now() - timedelta(days=days)).timestamp():.0f}" for days in (2, 60)]
    if route.name.endswith("_changelist"):
        last = re.findall(r'href="\?(p=\d+)" class="end"', text)
        return [*last, *sorted(set(re.findall(r'href="\?(o=[^"]+)"', text)))]
    if route.url.startswith("/api/"):
        return list(_api_queries(route)) if route.name.endswith("-list") else []
    return list(_page_queries(text))


def _page_queries(text: str) -> Iterator[str]:
    sorts = [unescape(each).lstrip("-") for each in re.findall(r'href="\?sort=([^"]+)"', text)]
    if "page=2" in text:
        last = max(map(int, re.findall(r"[?;]page=(\d+)", text)))
        yield from (f"page={last // 2}", f"page={_LAST_PAGE}")
        yield from (f"sort=-{each}&page={last // 2}" for each in sorts)
    yield from (f"sort={each}" for each in sorts)
    form = "".join(re.findall(r'<form[^>]* role="search">(.*?)</form>', text, re.S))
    for name, options in re.findall(r'<select name="(\w+)"(.*?)</select>', form, re.S):
        for value in re.findall(r'value="([^"]+)"', options):
            yield urlencode({name: unescape(value)})
    samples = {"text": ["P000007", "0", "nowhere"], "number": ["500000"]}
    samples["date"] = [f"{timezone.now() - timedelta(days=45):%Y-%m-%d}"]
    for kind, name in re.findall(r'<input type="(\w+)" name="(\w+)"', form):
        yield from (f"{name}={value}" for value in samples.get(kind, []))


def _api_queries(route: Route) -> Iterator[str]:
    view = route.view.cls()
    if getattr(view, "queryset", None) is None:
        return
    middle = view.queryset.model.objects.count() // 2 or 1
    yield "limit=1000"
    yield f"{'after' if 'after' in view.pagination_class.parameters else 'cursor'}={middle}"
    filters = view.filter_backends[0]().get_filterset_class(view, view.queryset).base_filters
    time = f"{timezone.now() - timedelta(days=45):%Y-%m-%dT%H:%M:%SZ}"
    samples = {"IdFilter": ["1"], "FlagFilter": ["true", "false"], "TimeFilter": [time]}
    for name, each in filters.items():
        choices = [value for value, _ in each.extra.get("choices", []) if value]
        for value in choices or samples.get(type(each).__name__, ["P000007"]):
            yield urlencode({name: value})
