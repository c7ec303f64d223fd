"""How large a system may be. Sizes are checked from the formulas, before anything is built."""

from collections.abc import Callable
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


def check_parameter(
    letter: str, value: int, allowed: range, among: str, files: int, segments: Callable[[int], int]
) -> None:
    """Refuse a scheme's parameter if it is out of range or cuts files too finely."""
    if value not in allowed:
        fault = "small" if value < allowed.start else "large"
        raise InputError(
            f"{letter}={value} is too {fault} for {among}: "
            f"choose {letter} from {allowed.start} to {allowed[-1]}"
        )
    limit = segment_limit(files)
    if segments(value) > limit:
        workable = _spans([other for other in allowed if segments(other) <= limit])
        remedy = f"choose {letter} = {workable}" if workable else "use fewer files or users"
        raise InputError(
            f"{letter}={value} for {among} cuts each file into {count_text(segments(value))} "
            f"segments, and the limit is {limit:,}: {remedy}"
        )


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**21 else f"{Decimal(count):.2e}"


def _spans(values: list[int]) -> str:
    """[0, 1, 2, 58, 59] reads "0 to 2 or 58 to 59"."""
    runs = [[v for _, v in run] for _, run in groupby(enumerate(values), lambda p: p[1] - p[0])]
    return " or ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)
