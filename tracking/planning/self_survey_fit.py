"""Ranges between beacons as a network: its fit, and what its shape alone can fix."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from tracking.contract import Floats

Mask = NDArray[np.bool_]

SOFT_SIGMAS = 3.0  # beyond this, a range pulls less the more it misses
_MOST_STEPS = 40


@dataclass(frozen=True)
class Network:
    """Places are (beacons, 2). Only those of the `free` beacons are sought."""

    ends: NDArray[np.int64]  # (ranges, 2)
    ranges_m: Floats
    heights_m: Floats
    free: Mask
    sigma_m: float

    def only(self, ranges: Mask, free: Mask) -> "Network":
        return replace(self, ends=self.ends[ranges], ranges_m=self.ranges_m[ranges], free=free)

    def spans(self, places_m: Floats) -> tuple[Floats, Floats]:
        """Each range's length at these places, and its slope against its first end's x and y."""
        points_m = np.column_stack([places_m, self.heights_m])
        apart_m = points_m[self.ends[:, 0]] - points_m[self.ends[:, 1]]
        lengths_m = np.sqrt(np.einsum("ij,ij->i", apart_m, apart_m))
        return lengths_m, apart_m[:, :2] / np.maximum(lengths_m, 1e-9)[:, None]

    def misses(self, places_m: Floats) -> Floats:
        """Measured less computed, in standard deviations."""
        return (self.ranges_m - self.spans(places_m)[0]) / self.sigma_m

    def cost(self, places_m: Floats, soft: float = SOFT_SIGMAS) -> float:
        """Cauchy's loss, which is chi-squared for small misses."""
        return float(soft**2 * np.log1p((self.misses(places_m) / soft) ** 2).sum())

    def jacobian(self, slopes: Floats) -> Floats:
        full = np.zeros((len(self.ends), len(self.free), 2))
        rows = np.arange(len(self.ends))
        full[rows, self.ends[:, 0]], full[rows, self.ends[:, 1]] = slopes, -slopes
        return full[:, self.free].reshape(len(rows), 2 * self.free.sum())

    def fit(self, places_m: Floats, soft: float = SOFT_SIGMAS) -> Floats:
        """Damped, reweighted Gauss-Newton: `least_squares` is too slow for hundreds of starts."""
        size = 2 * int(self.free.sum())
        first = np.where(self.free, 2 * np.cumsum(self.free) - 2, size)[self.ends]
        columns = (first[:, :, None] + np.arange(2)).reshape(-1, 4)
        cells = (columns[:, :, None] * (size + 2) + columns[:, None, :]).ravel()
        cost, damping = self.cost(places_m, soft), 1e-4
        for _ in range(_MOST_STEPS if size else 0):
            lengths_m, slopes = self.spans(places_m)
            misses_m, rows = self.ranges_m - lengths_m, np.hstack([slopes, -slopes])
            weighted = rows / (1 + (misses_m / (soft * self.sigma_m)) ** 2)[:, None]
            products = (weighted[:, :, None] * rows[:, None, :]).ravel()
            normal = np.bincount(cells, products, (size + 2) ** 2).reshape(size + 2, -1)
            pull = np.bincount(columns.ravel(), (weighted * misses_m[:, None]).ravel(), size + 2)
            factor = linalg.cho_factor(normal[:size, :size] + damping * np.eye(size))
            tried_m = places_m.copy()
            tried_m[self.free] += linalg.cho_solve(factor, pull[:size]).reshape(-1, 2)
            gain = cost - self.cost(tried_m, soft)
            if gain > 0:
                places_m, cost, damping = tried_m, cost - gain, max(damping / 10, 1e-9)
            else:
                damping *= 30
            if abs(gain) < 1e-3 + 1e-5 * cost:
                break
        return places_m

    def settle(self, places_m: Floats) -> Floats:
        """Fit from afar, by growing stricter."""
        for soft in (3.0 / self.sigma_m, 0.4 / self.sigma_m):
            if soft > SOFT_SIGMAS:
                places_m = self.fit(places_m, soft)
        return self.fit(places_m)

    def linearised(self, places_m: Floats) -> tuple[Floats, Floats]:
        """The Jacobian, and how each free coordinate follows each range."""
        jacobian = self.jacobian(self.spans(places_m)[1])
        normal = jacobian.T @ jacobian + 1e-9 * np.eye(jacobian.shape[1])
        return jacobian, np.linalg.inv(normal) @ jacobian.T

    def freedoms(self) -> tuple[Mask, Mask]:
        """The beacons that can slide, and those that may have a second place.

        Both depend only on which pairs were measured, so they are found at random places.
        Every placing with the same ranges has the same equilibrium stresses (Connelly), so a
        beacon is unique if the kernel of a random stress's matrix leaves it at rest.
        """
        count, random = len(self.free), np.random.default_rng(0)
        places = random.normal(size=(count, 2))
        jacobian = self.jacobian(places[self.ends[:, 0]] - places[self.ends[:, 1]])
        slides, unsure = np.zeros(count, bool), np.zeros(count, bool)
        if not jacobian.size:
            return self.free.copy(), unsure
        left, values, right = np.linalg.svd(jacobian, full_matrices=False)
        left, right = left[:, values > 1e-9], right[values > 1e-9]
        slides[self.free] = (right**2).sum(axis=0).reshape(-1, 2).sum(axis=1) < 2 - 1e-10
        stress = random.normal(size=len(self.ends))
        stress -= left @ (left.T @ stress)
        matrix = np.zeros((count, count))
        np.add.at(matrix, (self.ends[:, 0], self.ends[:, 1]), -stress)
        matrix += matrix.T
        matrix -= np.diag(matrix.sum(axis=1))
        values, vectors = np.linalg.eigh(matrix[np.ix_(self.free, self.free)])
        unsure[self.free] = (vectors[:, np.abs(values) < 1e-9] ** 2).sum(axis=1) > 1e-10
        return slides, unsure
