"""How large a system may be. Sizes are checked from the formulas, before anything is built."""

from decimal import Decimal
from itertools import groupby

from .errors import InputError

MAX_FILES = 1000
MAX_USERS = 500
MAX_SEGMENTS = 250_000  # in one file
MAX_LIBRARY_SEGMENTS = 4_000_000  # in all files together


def check_system(files: int, users: int) -> None:
    for what, count, most in ("files", files, MAX_FILES), ("users", users, MAX_USERS):
        if not 1 <= count <= most:
            raise InputError(f"a system cannot have {count} {what}: choose from 1 to {most}")


def segment_limit(files: int) -> int:
    """The most segments that each of so many files may have."""
    return min(MAX_SEGMENTS, MAX_LIBRARY_SEGMENTS // files)


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**21 else f"{Decimal(count):.2e}"


def spans(values: list[int]) -> str:
    """[0, 1, 2, 58, 59] reads "0 to 2 or 58 to 59"."""
    runs = [[v for _, v in run] for _, run in groupby(enumerate(values), lambda p: p[1] - p[0])]
    return " or ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)
