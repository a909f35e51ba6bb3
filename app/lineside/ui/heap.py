"""Keeps Python's cycle collector off a large project and its findings."""

import gc

LARGE = 1000  # objects checked at once


def set_aside() -> None:
    """Later passes skip all that exists now; one over all of it would stall a drag for tenths of a second.

    What was set aside before gets one pass first, so that a project that is gone is freed.
    """
    if gc.get_freeze_count():
        gc.unfreeze()
        gc.collect()
    gc.freeze()
