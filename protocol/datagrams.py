"""A frame as multicast datagrams: its k shards, and up to 64 more of Reed–Solomon parity.

Any k of them give the frame back, so one parity shard repairs a different loss at each client.
"""

import struct
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from .checksum import crc32
from .frames import HEADER_BYTES
from .limits import VERSION

_FIELDS = struct.Struct("!3I2H2I")  # server, round, stripe, frame, shard, length, serial
OVERHEAD = _FIELDS.size + 4  # with the checksum
PARITIES = 64
# Parity pays best on long frames. On Ethernet this is 444 shards, so that with their parity they
# just fit a transform of 512 points.
CAST_FRAME_BYTES = 640_000
MAX_SHARDS = 1250  # enough for the least MTU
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
    serial: int = 0  # counts the server's datagrams from 1; a beacon has none


def shard_count(length: int, shard: bytes) -> int:
    """k, for a frame of this length."""
    return -(-length // len(shard))


def pack(server: int, datagram: Datagram) -> bytes:
    place, number, length, shard, serial = datagram
    body = _FIELDS.pack(server, *place, number, length, serial) + shard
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
    sender, round, stripe, frame, number, length, serial = _FIELDS.unpack_from(data)
    if sender != server or crc32(data[:-4], VERSION) != int.from_bytes(data[-4:]):
        return None
    shard = data[_FIELDS.size : -4]
    k = shard_count(length, shard)
    if 0 < length <= HEADER_BYTES + CAST_FRAME_BYTES and number - PARITIES < k <= MAX_SHARDS:
        return Datagram(Place(round, stripe, frame), number, length, shard, serial)
    return None


def cut(frame: bytes, most: int) -> list[bytes]:
    """Equal shards of an even size, each of which fits a datagram of `most` bytes."""
    count = -(-len(frame) // ((most - OVERHEAD) & ~1))
    size = -(-len(frame) // (2 * count)) * 2
    return [frame[at : at + size].ljust(size, b"\0") for at in range(0, len(frame), size)]


def parity(shards: list[bytes]) -> list[bytes]:
    return import_module(_LIBRARY).encode(shards, PARITIES)


def join(shards: dict[int, bytes], length: int) -> bytes:
    """The frame, from any k of its shards."""
    k = len(shards)
    data = {number: shard for number, shard in shards.items() if number < k}
    if len(data) < k:
        parities = {number - k: shard for number, shard in shards.items() if number >= k}
        data |= import_module(_LIBRARY).decode(k, PARITIES, data, parities)
    return b"".join(data[number] for number in range(k))[:length]
