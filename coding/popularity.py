"""Demands drawn at random, and the chance that one covers every file."""

from fractions import Fraction
from math import comb, isfinite
from random import Random

import numpy as np

from .errors import InputError

DRAWS = "covering", "uniform", "zipf"
MAX_EXPONENT = 20


def check_exponent(exponent: float) -> None:
    if not (isfinite(exponent) and 0 <= exponent <= MAX_EXPONENT):
        raise InputError(f"a Zipf exponent cannot be {exponent:g}: choose from 0 to {MAX_EXPONENT}")


def zipf_weights(files: int, exponent: float) -> list[float]:
    """File n is requested in proportion to 1/n^exponent."""
    check_exponent(exponent)
    return [n**-exponent for n in range(1, files + 1)]


def draw_demand(draw: str, files: int, users: int, exponent: float, random: Random) -> list[int]:
    """A covering demand gives each file to one user, and the other users choose uniformly."""
    names = range(1, files + 1)
    if draw not in DRAWS:
        raise InputError(f"demands cannot be drawn as {draw!r}: choose {', '.join(DRAWS)}")
    if draw == "covering":
        return random.sample([*names, *random.choices(names, k=max(0, users - files))], users)
    return random.choices(names, zipf_weights(files, exponent if draw == "zipf" else 0), k=users)


def uniform_coverage(files: int, users: int) -> Fraction:
    """By inclusion and exclusion over the files that are left out.

    >>> str(uniform_coverage(3, 3))
    '2/9'
    """
    covering = sum((-1) ** n * comb(files, n) * (files - n) ** users for n in range(files + 1))
    return Fraction(covering, files**users)


def zipf_coverage(files: int, users: int, exponent: float) -> float:
    """File by file: each takes a binomial share, of at least one, of the users who are left."""
    weights = zipf_weights(files, exponent)
    if files > users:
        return 0.0
    before, after = np.indices((users + 1, users + 1))  # users who have yet to choose
    takers = np.maximum(before - after, 0)
    ways = np.array([[float(comb(n, k)) * (n > k) for k in range(users + 1)] for n in before[:, 0]])
    left = np.eye(users + 1)[users]
    for file, weight in enumerate(weights):
        chance = min(1.0, weight / sum(weights[file:]))
        left = left @ (ways * chance**takers * (1 - chance) ** after)
    return float(left[0])
