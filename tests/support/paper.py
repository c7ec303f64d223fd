"""The paper's equations, transcribed with plain sets and loops, to check the arrays against.

A symbol is the set of segments whose XOR it is, and a segment is (f, R, s, channel).
"""

from functools import reduce
from itertools import combinations
from operator import xor


def total(symbols):
    return reduce(xor, symbols, frozenset())


def W(f, R, s, channel):
    return frozenset({(f, tuple(sorted(R)), s, channel)})


def others(K, *users):
    return [user for user in range(1, K + 1) if user not in users]


def segments(N, K, r):
    """In the order in which they lie in the library."""
    return [
        W(f, R, s, channel)
        for f in range(1, N + 1)
        for s in range(1, K + 1)
        for R in combinations(others(K, s), r)
        for channel in "IQ"
    ]


def T(demand, t, s):
    requesters = [user for user, file in enumerate(demand, 1) if file == demand[t - 1]]
    if len(requesters) % 2:
        return (1, 0), (0, 1)
    special = s if s in requesters else requesters[0]
    return ((0, 1), (1, 1)) if t == special else ((1, 1), (1, 0))


def apply(matrix, pair):
    return tuple(total(x for x, bit in zip(pair, row, strict=True) if bit) for row in matrix)


def Y(demand, R_plus, s):
    """The (I, Q) pair."""
    terms = [
        apply(T(demand, t, s), [W(demand[t - 1], set(R_plus) - {t}, s, A) for A in "IQ"])
        for t in R_plus
    ]
    return tuple(map(total, zip(*terms, strict=True)))


def leaders(demand, s):
    return {demand[user - 1]: user for user in reversed(others(len(demand), s))}.values()


def broadcast(demand, r):
    K = len(demand)
    return {
        symbol
        for s in range(1, K + 1)
        for R_plus in combinations(others(K, s), r + 1)
        if set(R_plus) & set(leaders(demand, s))
        for symbol in Y(demand, R_plus, s)
    }


def cache(N, K, r, k):
    files, l_k = range(1, N + 1), 2 if k == 1 else 1
    uncoded = {segment for segment in segments(N, K, r) if k in next(iter(segment))[1]}
    columns = {
        total(W(f, R, k, A) for f in files) for R in combinations(others(K, k), r) for A in "IQ"
    }
    rows = {
        total(W(f, {u, *R_minus}, k, A) for u in others(K, k, *R_minus))
        for f in files[1:]
        for R_minus in (combinations(others(K, k, l_k), r - 1) if r else ())
        for A in "IQ"
    }
    return uncoded | columns | rows
