"""Schemes by name, as the command line and the protocol give them."""

from .errors import InputError
from .fully_demanded import FullyDemanded
from .limits import check_system, segment_limit
from .scheme import Scheme
from .theorems import segment_count


def make_scheme(name: str, files: int, users: int, **parameters: int | str) -> Scheme:
    """Build a scheme. Without a parameter, it takes the paper's r = 2, or less if it must.

    >>> str(make_scheme("fully-demanded", files=4, users=6, r=1).memory)
    '14/15'
    """
    check_system(files, users)
    if name != FullyDemanded.name:
        raise InputError(f"there is no scheme {name!r}: choose {FullyDemanded.name}")
    fitting = (
        r for r in (2, 1) if r < users - 1 and segment_count(users, r) <= segment_limit(files)
    )
    return FullyDemanded(files, users, int(parameters.get("r", next(fitting, 0))))
