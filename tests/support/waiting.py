"""Waiting for another thread or process, without measuring it."""

import time


def eventually(condition, timeout=90):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value
