"""The trail's stored names, such as `apitoken.created`, in the words that the pages use."""

from functools import cache

from django.apps import apps
from django.utils.text import capfirst


@cache
def _nouns() -> dict[str | None, str]:
    return {model._meta.model_name: str(model._meta.verbose_name) for model in apps.get_models()}


def kind_words(object_type: str) -> str:
    return capfirst(_nouns().get(object_type, object_type))


def action_words(action: str) -> str:
    kind, _, verb = action.partition(".")
    return f"{kind_words(kind)} {verb.replace('_', ' ')}".strip()
