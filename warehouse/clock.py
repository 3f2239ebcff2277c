"""Telling that the server's clock was set back."""

import time

SLACK_S = 5.0  # how far the clocks of two servers may differ


def horizon_s() -> float:
    """A stored time later than this was written before the clock was set back."""
    return time.time() + SLACK_S
