"""A receiver's 32-bit microsecond counter, made into a clock that does not wrap."""

SPAN_US = 2**32  # 71.6 minutes
LONGEST_GAP_US = 60_000_000
REPEAT_US = 10_000_000


def unwrap(counter_us: int, last_us: int | None) -> int | None:
    """The clock at `counter_us`, given its last value. None for a chirp that is not new.

    A counter that falls has wrapped only if that makes the gap short. Otherwise the receiver has
    restarted, and so does the clock: hiding that would give the filter false phases.
    """
    if last_us is None:
        return counter_us
    if (last_us - counter_us) % SPAN_US < REPEAT_US:
        return None
    gap_us = (counter_us - last_us) % SPAN_US
    if counter_us > last_us % SPAN_US or gap_us <= LONGEST_GAP_US:
        return last_us + gap_us
    return counter_us
