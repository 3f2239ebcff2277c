"""One installation's filters behind one door: readings of any kind in, one track per tag out."""

import logging
import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracking.contract import AIDS, FIX, Filter, Kind, Records, Site, filters

logger = logging.getLogger(__name__)

STATE_VERSION = 1
FRESH_INTERVALS = 2.5  # a filter is fresh until it has missed two of its usual fixes
LEAST_FRESH_S, MOST_FRESH_S = 1.0, 30.0
TAKEOVER_RATIO = 0.7  # how much smaller a radius must be to take the lead
SMOOTHING = 0.3
INTERVAL_DECAY = 0.95  # the interval is the longest recent gap, since fixes may come in bursts

_PART = struct.Struct("<HI")  # the lengths of a filter's name and of its state
_SOURCE = struct.Struct("<ddd?")


class FilterError(RuntimeError):
    """A filter plugin broke its contract."""


@dataclass(slots=True)
class _Source:
    """How one filter has lately served one tag."""

    time_s: float = 0.0
    interval_s: float = 0.0
    radius_m: float = 0.0  # 0 until its first fix
    leads: bool = False

    def note(self, time_s: float, radius_m: float) -> None:
        if self.is_fresh(time_s):
            radius_m = self.radius_m + SMOOTHING * (radius_m - self.radius_m)
        if self.radius_m:
            gap_s = min(abs(time_s - self.time_s), MOST_FRESH_S)
            self.interval_s = max(gap_s, INTERVAL_DECAY * self.interval_s)
        self.time_s, self.radius_m = time_s, radius_m

    def is_fresh(self, now_s: float) -> bool:
        fresh_s = min(max(FRESH_INTERVALS * self.interval_s, LEAST_FRESH_S), MOST_FRESH_S)
        return self.radius_m > 0 and abs(now_s - self.time_s) <= fresh_s


class Tracker:
    """The chosen filter takes its kinds of reading; each other kind goes to its default filter."""

    def __init__(
        self, site: Site, filter_name: str = "", settings: Mapping[str, Any] | None = None
    ) -> None:
        self._chosen = filter_name
        self._filters: dict[str, Filter] = {}
        self._kinds: dict[str, frozenset[Kind]] = {}
        self._sources: dict[int, dict[str, _Source]] = {}
        self._site = site
        if filter_name:
            plugin = filters.get(filter_name)
            self._filters[filter_name] = plugin(site, plugin.parse_settings(settings or {}))
            self._kinds[filter_name] = plugin.kinds
        for name, plugin in filters.loaded.items():
            if name != filter_name and (kinds := plugin.default_for - self.kinds):
                self._kinds[name] = kinds | (plugin.kinds & AIDS)
        # States refer to beacons by row, so they mean nothing once the beacons have changed.
        self._seal = zlib.crc32(np.asarray(site.beacons_m, np.float64).tobytes())

    @property
    def kinds(self) -> frozenset[Kind]:
        """The kinds of reading that some filter takes. Others are ignored."""
        return frozenset().union(*self._kinds.values())

    def update(self, readings: Records) -> Records:
        """Take READING rows in any order; return at most one FIX per tag and time, by time."""
        readings = readings[np.argsort(readings["time_s"], kind="stable")]
        batches, names = [np.empty(0, FIX)], []
        for name, kinds in self._kinds.items():
            own = readings[np.isin(readings["kind"], list(kinds))]
            if len(own):
                batches.append(_checked(name, self._filter(name).update(own), own))
                names += [name] * len(batches[-1])
        fixes = np.concatenate(batches)
        order = np.lexsort((fixes["tag"], fixes["time_s"]))
        fixes = fixes[order]
        return fixes[list(self._leading(fixes, [names[i] for i in order.tolist()]))]

    def save_tag(self, tag: int) -> bytes:
        """All that is known of one tag; empty if nothing is."""
        tag, parts = int(tag), {}
        for name, plugin in self._filters.items():
            source, state = self._sources.get(tag, {}).get(name), plugin.save_tag(tag)
            if source or state:
                source = source or _Source()
                head = _SOURCE.pack(source.time_s, source.interval_s, source.radius_m, source.leads)
                parts[name] = head + state
        return self._pack(parts)

    def restore_tag(self, tag: int, state: bytes) -> None:
        """Take back what `save_tag` gave. A state that cannot be read starts the tag afresh."""
        tag, parts = int(tag), self._unpack(state)
        sources = self._sources[tag] = {}
        for name in self._kinds:
            if name in parts:
                try:
                    self._filter(name).restore_tag(tag, parts[name][_SOURCE.size :])
                    sources[name] = _Source(*_SOURCE.unpack_from(parts[name]))
                except Exception as error:
                    logger.warning("Filter %s starts tag %s afresh: %s", name, tag, error)
            elif name in self._filters and self._filters[name].save_tag(tag):
                self._filters[name].restore_tag(tag, b"")

    def save_shared(self) -> bytes:
        states = {name: plugin.save_shared() for name, plugin in self._filters.items()}
        return self._pack({name: state for name, state in states.items() if state})

    def restore_shared(self, state: bytes) -> None:
        for name, part in self._unpack(state).items():
            try:
                self._filter(name).restore_shared(part)
            except Exception as error:
                logger.warning("Filter %s starts afresh: %s", name, error)

    def _filter(self, name: str) -> Filter:
        """Defaults are built on first use, so a broken one harms only its own kinds of reading."""
        if name not in self._filters:
            plugin = filters.get(name)
            self._filters[name] = plugin(self._site, plugin.parse_settings({}))
        return self._filters[name]

    def _leading(self, fixes: Records, names: list[str]) -> Iterator[int]:
        """The index of each fix that comes from the filter leading its tag at that time."""
        epochs = list(zip(fixes["tag"].tolist(), fixes["time_s"].tolist(), strict=True))
        offered: dict[str, int] = {}
        for i, radius_m in enumerate(fixes["radius95_m"].tolist()):
            tag, time_s = epochs[i]
            sources = self._sources.setdefault(tag, {})
            if names[i] not in sources:
                sources[names[i]] = _Source()
            sources[names[i]].note(time_s, radius_m)
            offered[names[i]] = i
            if i + 1 == len(epochs) or epochs[i + 1] != epochs[i]:
                leader = names[i] if len(sources) == 1 else self._elect(sources, time_s)
                for name, source in sources.items():
                    source.leads = name == leader
                if leader in offered:
                    yield offered[leader]
                offered.clear()

    def _elect(self, sources: dict[str, _Source], now_s: float) -> str:
        fresh = {name: source for name, source in sources.items() if source.is_fresh(now_s)}
        if self._chosen in fresh:
            return self._chosen
        return min(
            (source.radius_m * (TAKEOVER_RATIO if source.leads else 1), name)
            for name, source in fresh.items()
        )[1]

    def _pack(self, parts: dict[str, bytes]) -> bytes:
        """The version, a checksum, and each filter's name and state."""
        if not parts:
            return b""
        named = sorted((name.encode(), state) for name, state in parts.items())
        body = b"".join(_PART.pack(len(name), len(state)) + name + state for name, state in named)
        return self._header(body) + body

    def _unpack(self, state: bytes) -> dict[str, bytes]:
        """The parts that belong to this tracker's filters; none if the state is not sound."""
        header, body = bytes(state[:5]), bytes(state[5:])
        if header != self._header(body):
            return {}
        parts, at = {}, 0
        while at < len(body):
            name_size, state_size = _PART.unpack_from(body, at)
            name_end = at + _PART.size + name_size
            name, at = body[at + _PART.size : name_end].decode(), name_end + state_size
            if name in self._kinds:
                parts[name] = body[name_end:at]
        return parts

    def _header(self, body: bytes) -> bytes:
        return struct.pack("<BI", STATE_VERSION, zlib.crc32(body, self._seal))


def _checked(name: str, fixes: Any, readings: Records) -> Records:
    if not (isinstance(fixes, np.ndarray) and fixes.dtype == FIX and fixes.ndim == 1):
        raise FilterError(f"The filter {name!r} must return a one-dimensional array of FIX rows.")
    for field in FIX.names or ():
        if not np.isfinite(fixes[field]).all():
            raise FilterError(f"The filter {name!r} returned a fix whose {field} is not finite.")
    if (fixes["radius95_m"] <= 0).any():
        raise FilterError(f"The filter {name!r} returned a fix whose radius95_m is not positive.")
    if not np.isin(fixes["tag"], readings["tag"]).all():
        raise FilterError(f"The filter {name!r} returned a fix for a tag it was not given.")
    return fixes
