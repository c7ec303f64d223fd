"""The client: it keeps Z_k on disk, names a file, and decodes it from the broadcast."""

from .client import Client
from .control import get_status

__all__ = ["Client", "get_status"]
