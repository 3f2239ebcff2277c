"""All that is known of one tag, and its saved form."""

import struct
import zlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats
from tracking.filters.doppler.state import FORKS, LOG_WEIGHT, NEVER_S, NOTES, SLOT_SIZE, blank

VERSION = 1
_HEAD = struct.Struct("<10d?i3d4H")


@dataclass(slots=True)
class Track:
    time_s: float = NEVER_S  # of the latest reading
    clock_s: float = NEVER_S  # the same on the receiver's clock, like the other times here
    odd_clock_s: float = NEVER_S  # a reading that fitted no clock, in case a second one agrees
    review_s: float = NEVER_S  # when the lock is next checked
    trusted_s: float = NEVER_S  # when the tag was last known to be within sigma_m of place_m
    moved_s: float = NEVER_S
    locked_s: float = NEVER_S
    sigma_m: float = np.inf
    jitter_m: float = 0.0
    strikes: float = 0.0  # how many beacons have lately had to be taken up anew
    waiting: bool = True  # it has not moved since the lock, so its position is unobservable
    room: int = -1
    place_m: Floats = field(default_factory=lambda: np.zeros(3))
    history_s: Floats = field(default_factory=lambda: np.empty(0))
    learnt: dict[int, tuple[float, float]] = field(default_factory=dict)  # m/s and its variance
    beacons: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    slots: Floats = field(default_factory=lambda: np.empty((0, SLOT_SIZE)))
    bank: Floats = field(default_factory=lambda: blank(0, 0, FORKS))
    counts: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))

    @property
    def best(self) -> Floats:
        return self.bank[self.bank[:, 0, NOTES, LOG_WEIGHT].argmax(), 0]

    def hold(self, bank: Floats) -> None:
        """Begin with one hypothesis for each start."""
        self.bank, self.counts = bank, np.ones(len(bank), np.int64)

    def unlock(self) -> None:
        self.hold(blank(len(self.slots), 0, FORKS))


def pack(track: Track) -> bytes:
    t = track
    head = _HEAD.pack(
        *(t.time_s, t.clock_s, t.odd_clock_s, t.review_s, t.trusted_s, t.moved_s, t.locked_s),
        *(t.sigma_m, t.jitter_m, t.strikes, t.waiting, t.room, *t.place_m),
        *(len(t.history_s), len(t.learnt), len(t.slots), len(t.counts)),
    )
    learnt = [(beacon, *figures) for beacon, figures in sorted(t.learnt.items())]
    held = t.bank[np.arange(FORKS) < t.counts[:, None]][:, _stored(t.bank)]
    parts = (t.history_s, learnt, t.beacons, t.slots, t.counts, held)
    body = np.concatenate([np.asarray(part, np.float64).ravel() for part in parts])
    return bytes([VERSION]) + zlib.compress(head + body.tobytes(), 1)


def unpack(state: bytes, beacons: int, rooms: int) -> Track:
    if state[0] != VERSION:
        raise ValueError(f"State version {state[0]} is not {VERSION}.")
    try:
        data = zlib.decompress(state[1:])
        *head, x_m, y_m, z_m, chirps, learnt, slots, starts = _HEAD.unpack_from(data)
        t = Track(*head)
        t.place_m = np.array([x_m, y_m, z_m])
        ends = np.cumsum([chirps, 3 * learnt, slots, SLOT_SIZE * slots, starts])
        parts = np.split(np.frombuffer(data, np.float64, offset=_HEAD.size).copy(), ends)
        t.history_s, t.slots = parts[0], parts[3].reshape(slots, SLOT_SIZE)
        t.learnt = {int(b): (rate, var) for b, rate, var in parts[1].reshape(-1, 3).tolist()}
        t.beacons, t.counts = parts[2].astype(np.int64), parts[4].astype(np.int64)
        t.bank = blank(slots, starts, FORKS)
        held, stored = blank(slots, int(t.counts.sum())), _stored(t.bank)
        held[:, stored] = parts[5].reshape(len(held), int(stored.sum()))
        held[:, :-2] += np.triu(held[:, :-2], 1).transpose(0, 2, 1)
        t.bank[np.arange(FORKS) < t.counts[:, None]] = held
    except (zlib.error, struct.error, ValueError) as error:
        raise ValueError("The state is damaged.") from error
    if not (np.isfinite(held).all() and (t.counts > 0).all()):
        raise ValueError("The state is damaged.")
    if t.room >= rooms or (t.beacons >= beacons).any():
        raise ValueError("The state is for another site.")
    return t


def _stored(bank: Floats) -> NDArray[np.bool_]:
    """The covariance's upper triangle, the mean and the notes."""
    stored = np.triu(np.ones(bank.shape[2:], np.bool_))
    stored[-2:] = True
    return stored
