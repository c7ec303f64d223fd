"""The mathematics of coded caching: schemes, XOR programs and their kernel. No I/O."""

from .catalog import make_scheme
from .custom import CustomScheme, W
from .demands import demand_type, demand_types
from .errors import CodedCacheError, InputError
from .fully_demanded import FullyDemanded
from .program import Program
from .scheme import Scheme
from .simulation import Simulation, simulate

__all__ = [
    "CodedCacheError",
    "CustomScheme",
    "FullyDemanded",
    "InputError",
    "Program",
    "Scheme",
    "Simulation",
    "W",
    "demand_type",
    "demand_types",
    "make_scheme",
    "simulate",
]
