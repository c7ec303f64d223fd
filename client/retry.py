"""When to try again, and when to give up. No I/O: the caller brings the time."""

import random

from ..protocol.errors import CodedCacheError, NetworkError, RefusedError

FIRST_PAUSE = 0.05
LONGEST_PAUSE = 1.0
_PASSING_REFUSALS = {"busy", "multicast", "changed", "token"}  # a new claim cures the last two


def may_pass(error: CodedCacheError) -> bool:
    refused_for_now = isinstance(error, RefusedError) and error.code in _PASSING_REFUSALS
    return refused_for_now or isinstance(error, NetworkError)


class Backoff:
    """Pauses double from one failure to the next, until something gets through."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.failing_since: float | None = None
        self._pause = FIRST_PAUSE

    def pause(self, now: float, patience: float) -> float | None:
        """How long to wait after a failure, or None once `patience` seconds were all failures."""
        if self.failing_since is None:
            self.failing_since = now
        if now - self.failing_since >= patience:
            return None
        pause, self._pause = self._pause, min(2 * self._pause, LONGEST_PAUSE)
        return pause * random.uniform(0.5, 1)  # so that a whole class does not knock at once
