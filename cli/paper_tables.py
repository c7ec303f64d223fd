"""The tables that only the paper's scheme has, laid out as its Tables II, III and IV are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..coding import FullyDemanded
from ..coding.anatomy import Anatomy
from ..coding.builder import Builder
from ..coding.notation import Name, name
from ..coding.pairs import multiples, transformation
from ..coding.program import Rows
from ..coding.subsets import choose, subsets
from .typeset import Block, Line, Sum, Table

MAX_COLUMNS = 6


def partition(scheme: FullyDemanded, most: int) -> list[Block]:
    """Nothing if it would have more rows than `most`."""
    K, cut = scheme.users, scheme.partition
    if K * choose(K, scheme.r) > most * MAX_COLUMNS // 2:
        return []
    sets = list(combinations(range(1, K + 1), scheme.r))
    pairs = set(zip(map(tuple, (cut.R + 1).tolist()), (cut.s + 1).tolist(), strict=True))
    rows = [
        [f"s = {s}", *(Name("W", ("f", R, str(s)), "A") if (R, s) in pairs else "" for R in sets)]
        for s in range(1, K + 1)
    ]
    return list(_folded(["", *map(_heading, sets)], rows))


def product_code(scheme: FullyDemanded, round: Anatomy, most: int) -> Iterator[Block]:
    k, cut = round.user - 1, scheme.partition
    if (scheme.files + 1) * (len(cut.columns) + choose(scheme.users - 1, scheme.r - 1)) > 3 * most:
        return
    sets = cut.R[cut.s == k]
    smaller = cut.others[k][subsets(scheme.users - 1, scheme.r - 1)] if scheme.r else sets[:0]
    first, names = 2 * scheme.files * len(cut.cached_by(k)), round.notation.cached(k)
    held = {replace(names(i), channel="A") for i in range(first, round.cache_symbols)}

    def both(letter: str, *indices: int | Rows) -> Name:
        return replace(name(letter, *indices), channel="A")

    def row_parity(f: int, R_minus: Rows) -> Line:
        parity = both("Z", f, R_minus, k)
        return parity if parity in held else [parity, " not cached"]

    rows: list[list[Line]] = [
        [f"f = {f + 1}", *(both("W", f, R, k) for R in sets), *(row_parity(f, R) for R in smaller)]
        for f in range(scheme.files)
    ]
    rows.append(["Column parity", *(both("Z", R, k) for R in sets), *[""] * len(smaller)])
    yield f"The XORs are the parities of a product code, over the segments with s = {k + 1}."
    headings = [_heading(R) for R in (sets + 1).tolist()]
    yield from _folded(["", *headings, *["Row parity"] * len(smaller)], rows)


def transformed(d: Rows, s: int) -> tuple[list[Line], list[list[Line]]]:
    builder, T = Builder(), transformation(d)
    others = np.flatnonzero(np.arange(len(d)) != s)
    program = builder.finish(multiples(builder, "transformation", builder.input(2))[T[others, s]])
    channels = program.evaluate([{"I"}, {"Q"}])

    def segments(t: int, parts: set[str]) -> Sum:
        return Sum([Name("W", (str(d[t] + 1), "R", str(s + 1)), A) for A in sorted(parts)])

    rows: list[list[Line]] = [
        [str(t + 1), segments(t, in_phase), segments(t, quadrature)]
        for t, in_phase, quadrature in zip(
            others.tolist(), channels[::2], channels[1::2], strict=True
        )
    ]
    return ["t", "I-channel", "Q-channel"], rows


def _heading(users: Sequence[int]) -> str:
    return f"R = {{{','.join(map(str, users))}}}"


def _folded(header: Sequence[Line], rows: Sequence[Sequence[Line]]) -> Iterator[Table]:
    """A wide table as several, each with the first column."""
    for start in range(1, len(header), MAX_COLUMNS):
        first, *others = ([row[0], *row[start : start + MAX_COLUMNS]] for row in (header, *rows))
        yield Table(first, others)
