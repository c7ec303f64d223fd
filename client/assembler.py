"""From multicast datagrams back to frames, in order. No I/O: the caller brings the time."""

from collections import deque
from dataclasses import dataclass, field

from ..protocol import datagrams
from ..protocol.datagrams import Place
from ..protocol.errors import RefusedError
from ..protocol.messages import Cast, Lack

MAX_FRAMES = 40  # that are held, whatever the network brings
MOST_ASKED = 600  # shards in one message, which must stay within the limit on requests
REORDER_SECONDS = 0.003
FIRST_RETRY, LONGEST_RETRY = 0.04, 0.3
DEAF_SECONDS = 2.0  # without any datagram, while one is awaited


@dataclass
class _Block:
    length: int = 0  # of the frame; unknown until a shard has come
    width: int = 0  # of each shard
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
        self._serial = 0

    @property
    def has_frame(self) -> bool:
        if not self._due:
            return False
        return isinstance(due := self._due[0], bytes) or self._block(due).whole

    def datagram(self, data: bytes, now: float) -> None:
        if (datagram := datagrams.unpack(self._server, data)) is None:
            return
        self.heard_at = now
        place, number, length, shard, serial = datagram
        self._serial = serial or self._serial
        if place <= self._done or (block := self._block(place)).whole:
            return
        if not block.shards:
            block.length, block.width = length, len(shard)
            block.needed = datagrams.shard_count(length, shard)
        elif length != block.length or len(shard) != block.width:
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
        if not self.has_frame:
            return None
        if isinstance(place := self._due.popleft(), bytes):
            return place
        block, self._done = self._block(place), place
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
            lacks.append(
                Lack(
                    stripe=place.stripe,
                    frame=place.frame,
                    missing=missing[: min(MOST_ASKED, k - len(block.shards))],
                    heard=self._serial,
                    parity=self._parity,
                )
            )
            block.ask_at, block.retry = now + block.retry, min(2 * block.retry, LONGEST_RETRY)
        return lacks

    def next_timer(self) -> float | None:
        times = (block.ask_at for block in self._blocks.values() if not block.whole)
        return min((time for time in times if time is not None), default=None)

    def _block(self, place: Place) -> _Block:
        if (block := self._blocks.get(place)) is None:
            if len(self._blocks) >= MAX_FRAMES:
                del self._blocks[next(p for p, one in self._blocks.items() if one.ask_at is None)]
            block = self._blocks[place] = _Block()
        return block
