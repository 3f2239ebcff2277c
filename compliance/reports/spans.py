"""Spans of time, added up so that no moment counts twice."""

from collections.abc import Iterable
from datetime import datetime, timedelta

Span = tuple[datetime, datetime]


def merged(spans: Iterable[Span], within: Span) -> list[Span]:
    """In order, cut to `within`, and joined where they touch."""
    joined: list[Span] = []
    for start, end in sorted((max(start, within[0]), min(end, within[1])) for start, end in spans):
        if start >= end:
            continue
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return joined


def covered(spans: Iterable[Span], within: Span) -> timedelta:
    return sum((end - start for start, end in merged(spans, within)), timedelta())
