"""The straight line through a radio's range errors: measured = bias + scale x true."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats, Kind, Records

SAME_DISTANCE_M = 0.1
LEAST_SPAN_M = 1.0  # over less than this, a slope is noise
LEAST_SIGMA_M = 0.003
TUKEY_SIGMAS = 4.685
MOST_START_POINTS = 200


@dataclass(frozen=True)
class Line:
    bias_m: float = 0.0
    scale: float = 1.0

    def error_m(self, distance_m: Floats) -> Floats:
        return self.bias_m + (self.scale - 1) * distance_m

    def correct(self, readings: Records) -> Records:
        """A copy of READING rows, with the line taken out of the ranges."""
        corrected, ranges = readings.copy(), readings["kind"] == Kind.RANGE
        true_m = (readings["value"][ranges] - self.bias_m) / self.scale
        corrected["value"][ranges] = np.maximum(true_m, 0)
        return corrected


def distance_groups(samples: Records) -> NDArray[np.intp]:
    """For each CALIBRATION row, the rank of its distance among the distinct ones."""
    return np.unique(np.round(samples["distance_m"] / SAME_DISTANCE_M), return_inverse=True)[1]


def spread_m(residuals_m: Floats) -> float:
    """A standard deviation about zero that echoes do not move."""
    return max(1.4826 * float(np.median(np.abs(residuals_m))), LEAST_SIGMA_M)


def fit_line(samples: Records) -> Line:
    """Tukey's biweight, started from a repeated median so that far echoes cannot tilt it."""
    distances_m = samples["distance_m"]
    errors_m = samples["range_m"] - distances_m
    if np.ptp(distances_m) < LEAST_SPAN_M:
        return Line(float(np.median(errors_m)))
    slope = _median_slope(distances_m, errors_m)
    bias_m = float(np.median(errors_m - slope * distances_m))
    for _ in range(10):
        residuals_m = errors_m - bias_m - slope * distances_m
        roots = np.maximum(1 - (residuals_m / (TUKEY_SIGMAS * spread_m(residuals_m))) ** 2, 0)
        if np.ptp(distances_m[roots > 0]) < LEAST_SPAN_M:
            break
        slope, bias_m = np.polyfit(distances_m, errors_m, 1, w=roots).tolist()
    return Line(bias_m, 1 + slope)


def _median_slope(distances_m: Floats, errors_m: Floats) -> float:
    count = min(len(errors_m), MOST_START_POINTS)
    chosen = np.argsort(distances_m)[np.linspace(0, len(errors_m) - 1, count).astype(int)]
    runs_m = distances_m[chosen, None] - distances_m[chosen]
    runs_m[np.abs(runs_m) < SAME_DISTANCE_M] = np.nan
    slopes = (errors_m[chosen, None] - errors_m[chosen]) / runs_m
    return float(np.median(np.nanmedian(slopes, axis=1)))
