"""What passes between server and client: messages, frames, the report and errors. No I/O."""

from ..coding.errors import CodedCacheError, InputError
from .errors import NetworkError, ProtocolError, RefusedError, StorageError, VerificationError
from .report import Decoded, Report, RoundReport, Status

__all__ = [
    "CodedCacheError",
    "Decoded",
    "InputError",
    "NetworkError",
    "ProtocolError",
    "RefusedError",
    "Report",
    "RoundReport",
    "Status",
    "StorageError",
    "VerificationError",
]
