"""A frame as multicast datagrams: its k shards, and up to k more of Reed–Solomon parity.

Any k of the 2k give the frame back, so one parity shard repairs a different loss at each client.
"""

import struct
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple
from zlib import crc32

from .frames import FRAME_BYTES, HEADER_BYTES
from .limits import VERSION

_FIELDS = struct.Struct("!3I2HI")  # server, round, stripe, frame, shard, the frame's length
OVERHEAD = _FIELDS.size + 4  # with the checksum
MAX_SHARDS = 600
BEACON = 0  # the round of a datagram that only shows that multicast gets through

_LIBRARY = "reed_solomon_leopard"
HAS_PARITY = find_spec(_LIBRARY) is not None


class Place(NamedTuple):
    """Of a frame. `frame` counts from 0 within the stripe."""

    round: int
    stripe: int
    frame: int


class Datagram(NamedTuple):
    place: Place
    number: int  # of the shard: parity follows the data
    length: int  # of the whole frame
    shard: bytes

    @property
    def needed(self) -> int:
        """k."""
        return -(-self.length // len(self.shard))


def pack(server: int, datagram: Datagram) -> bytes:
    body = _FIELDS.pack(server, *datagram.place, datagram.number, datagram.length) + datagram.shard
    return body + crc32(body, VERSION).to_bytes(4)


def beacon(server: int) -> bytes:
    return pack(server, Datagram(Place(BEACON, 0, 0), 0, 2, bytes(2)))


def unpack(server: int, data: bytes) -> Datagram | None:
    """None for anything but a sound datagram of this server. Others may share the group.

    >>> unpack(7, beacon(7)).place, unpack(8, beacon(7))
    (Place(round=0, stripe=0, frame=0), None)
    """
    if len(data) <= OVERHEAD or len(data) % 2:
        return None
    sender, round, stripe, frame, number, length = _FIELDS.unpack_from(data)
    if sender != server or crc32(data[:-4], VERSION) != int.from_bytes(data[-4:]):
        return None
    datagram = Datagram(Place(round, stripe, frame), number, length, data[_FIELDS.size : -4])
    sound = length <= HEADER_BYTES + FRAME_BYTES and number < 2 * datagram.needed <= 2 * MAX_SHARDS
    return datagram if sound else None


def cut(frame: bytes, most: int) -> list[bytes]:
    """Equal shards of an even size, each of which fits a datagram of `most` bytes."""
    count = -(-len(frame) // ((most - OVERHEAD) & ~1))
    size = -(-len(frame) // (2 * count)) * 2
    return [frame[at : at + size].ljust(size, b"\0") for at in range(0, len(frame), size)]


def parity(shards: list[bytes]) -> list[bytes]:
    return import_module(_LIBRARY).encode(shards, len(shards))


def join(shards: dict[int, bytes], length: int) -> bytes:
    """The frame, from any k of its shards."""
    k = len(shards)
    data = {number: shard for number, shard in shards.items() if number < k}
    if len(data) < k:
        parities = {number - k: shard for number, shard in shards.items() if number >= k}
        data |= import_module(_LIBRARY).decode(k, k, data, parities)
    return b"".join(data[number] for number in range(k))[:length]
