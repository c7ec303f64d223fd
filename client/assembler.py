"""From multicast datagrams back to frames, in order. No I/O: the caller brings the time."""

from collections import deque
from dataclasses import dataclass, field

from ..protocol import datagrams
from ..protocol.datagrams import Place
from ..protocol.errors import RefusedError
from ..protocol.messages import Cast, Lack

MAX_FRAMES = 80  # that are held, whatever the network brings
REORDER_SECONDS = 0.003
FIRST_RETRY, LONGEST_RETRY = 0.03, 0.25
DEAF_SECONDS = 2.0  # without any datagram, while one is awaited


@dataclass
class _Block:
    length: int = 0  # of the frame; unknown until a shard has come
    needed: int = 1
    shards: dict[int, bytes] = field(default_factory=dict[int, bytes])
    ask_at: float | None = None  # set once the server has said that the frame is sent
    retry: float = FIRST_RETRY

    @property
    def whole(self) -> bool:
        return len(self.shards) == self.needed


class Assembler:
    def __init__(self, server: int, parity: bool) -> None:
        self.heard_at: float | None = None
        self._server, self._parity = server, parity
        self._blocks: dict[Place, _Block] = {}
        self._due: deque[Place | bytes] = deque()  # in the order of the websocket
        self._done = Place(datagrams.BEACON, 0, 0)
        self._awaited_since = 0.0

    @property
    def is_waiting(self) -> bool:
        """Whether a datagram could be what the caller waits for: the first of all, or a repair."""
        return bool(self._due) or not self._blocks

    def datagram(self, data: bytes, now: float) -> None:
        if (datagram := datagrams.unpack(self._server, data)) is None:
            return
        self.heard_at = now
        place, number, length, shard = datagram
        if place <= self._done or (block := self._block(place)).whole:
            return
        if not block.shards:
            block.length, block.needed = length, datagram.needed
        elif (length, len(shard)) != (block.length, len(next(iter(block.shards.values())))):
            return
        if number < block.needed or self._parity:
            block.shards[number] = shard

    def announce(self, round: int, news: Cast | bytes, now: float) -> None:
        """The next frame has been multicast, or here it is."""
        if len(self._due) >= MAX_FRAMES // 2:
            raise RefusedError("multicast", "the server announces more frames than its window")
        if isinstance(news, bytes):
            self._due.append(news)
            return
        if self.next_timer() is None:
            self._awaited_since = now
        self._due.append(place := Place(round, news.stripe, news.frame))
        self._block(place).ask_at = now + REORDER_SECONDS

    def next_frame(self) -> bytes | None:
        if not self._due:
            return None
        if isinstance(place := self._due[0], bytes):
            self._due.popleft()
            return place
        if not (block := self._block(place)).whole:
            return None
        self._due.popleft()
        self._done = place
        self._blocks = {other: one for other, one in self._blocks.items() if other > place}
        return datagrams.join(block.shards, block.length)

    def poll(self, now: float) -> list[Lack]:
        """What to ask the server for now."""
        lacks: list[Lack] = []
        for place, block in self._blocks.items():
            if block.whole or block.ask_at is None or block.ask_at > now:
                continue
            if now > max(self._awaited_since, self.heard_at or 0) + DEAF_SECONDS:
                raise RefusedError("multicast", "the multicast has fallen silent")
            k = block.needed
            missing = [number for number in range(k) if number not in block.shards]
            seen = max(0, max(block.shards, default=0) + 1 - k) if self._parity else None
            lacks.append(
                Lack(
                    stripe=place.stripe,
                    frame=place.frame,
                    missing=missing[: k - len(block.shards)],
                    parities=seen,
                )
            )
            block.ask_at, block.retry = now + block.retry, min(2 * block.retry, LONGEST_RETRY)
        return lacks

    def next_timer(self) -> float | None:
        times = (block.ask_at for block in self._blocks.values() if not block.whole)
        return min((time for time in times if time is not None), default=None)

    def _block(self, place: Place) -> _Block:
        if place not in self._blocks:
            if len(self._blocks) >= MAX_FRAMES:
                del self._blocks[next(p for p, one in self._blocks.items() if one.ask_at is None)]
            self._blocks[place] = _Block()
        return self._blocks[place]
