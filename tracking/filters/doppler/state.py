"""The layout of one hypothesis: a matrix of its covariance, then its mean, then its notes.

The anchor is where the tag was when tracking began. A beacon's phase is when its chirps reach
the anchor, so standing still says nothing about position, whatever the linearisation.
Times are turned into metres of sound.
"""

import numpy as np

from tracking.contract import Floats

# The state. SHIFT is from the anchor; SCALE is the relative error of the speed of sound.
SHIFT, VELOCITY, ACCELERATION, ANCHOR, SCALE, PHASES = 0, 3, 6, 9, 12, 13
# Slot i has its phase (m) at PHASES + 2i, and its period's error (m/s) after that.
MEAN, NOTES = -2, -1
# The notes. Under each phase is the time at which that beacon was last heard.
LOG_WEIGHT, MODE, MISFIT = 0, 1, 2
STILL, SMOOTH, SHARP = 0, 1, 2
NEVER_S = -1e12

# A slot is a row for each beacon followed: x, y, z, period, a time that phases count from (NaN
# until its train is found), and how long its train has disagreed with its phase.
PERIOD, EPOCH, DOUBT, SLOT_SIZE = 3, 4, 5, 6

FORKS = 6  # the most hypotheses that descend from one start


def blank(slots: int, *leading: int) -> Floats:
    size = PHASES + 2 * slots
    return np.zeros((*leading, size + 2, size))
