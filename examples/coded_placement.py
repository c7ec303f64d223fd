"""Maddah-Ali and Niesen's point (M, R) = (1/2, 1), for two files and two users.

With half a file in each cache, uncoded placement needs R = 5/4. Caching an XOR needs R = 1.

    codedcache verify --scheme examples/coded_placement.py
    codedcache demo --scheme examples/coded_placement.py
"""

from codedcache.coding import W  # W(file, segment), both from 1; ^ is XOR

FILES, USERS = 2, 2  # leave this out if your scheme works for any N and K


def segments(N: int, K: int) -> int:
    """How many segments a file has."""
    return 2


def cache(N: int, K: int, k: int) -> list[object]:
    """What user k caches."""
    return [W(1, k) ^ W(2, k)]


def broadcast(N: int, K: int, d: tuple[int, ...]) -> list[object]:
    """What is sent when user 1 wants file d[0], and user 2 wants file d[1]."""
    if d[0] == d[1]:
        return [W(d[0], 1), W(d[0], 2)]
    # Each symbol is half of one user's file, and unlocks the other user's cache.
    return [W(d[0], 2), W(d[1], 1)]
