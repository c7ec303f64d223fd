"""The shared link that `--link` emulates."""

from ..protocol.frames import FRAME_BYTES

SLACK = 0.1  # seconds of a late timer or a slow encoder that the link makes up for
FRAME_SECONDS = 0.05  # on a slow link frames shrink, so that progress stays smooth
MIN_FRAME_BYTES = 8192  # below this, headers would cost more than they should


class Link:
    """Lets a frame go at the moment when its last byte would have crossed the link."""

    def __init__(self, bits_per_second: float | None) -> None:
        self._rate = None if bits_per_second is None else bits_per_second / 8
        self._free_at = float("-inf")

    @property
    def frame_bytes(self) -> int:
        if self._rate is None:
            return FRAME_BYTES
        return min(FRAME_BYTES, max(MIN_FRAME_BYTES, int(self._rate * FRAME_SECONDS)))

    def idle_until(self, now: float) -> None:
        """A new round earns nothing from the time before it."""
        self._free_at = max(self._free_at, now)

    def book(self, size: int, now: float) -> float:
        """Queue so many bytes, and return when they will have crossed."""
        if self._rate is None:
            return now
        self._free_at = max(self._free_at, now - SLACK) + size / self._rate
        return self._free_at
