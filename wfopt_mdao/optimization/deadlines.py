"""Sharing out a time limit. A deadline is a value of `time.perf_counter`, or infinity."""

from time import perf_counter


def after(share: float, deadline: float) -> float:
    """When this share, above zero, of the time left will have passed."""
    now = perf_counter()
    return now + float(share) * (deadline - now)
