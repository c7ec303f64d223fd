"""The server: it holds the library, hands out seats, collects demands and broadcasts."""

from .library import Library
from .server import Server
from .settings import Settings

__all__ = ["Library", "Server", "Settings"]
