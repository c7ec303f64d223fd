"""What a client checks before it writes."""

import os
import re
import shutil
from pathlib import Path

from ..protocol.errors import StorageError

MAX_NAME_BYTES = 255
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)


def local_name(name: str, windows: bool = os.name == "nt") -> str:
    """A library file's name, changed only where this system could not store it.

    The manifest has already refused slashes and leading dots.

    >>> local_name("a:b?.txt", windows=True), local_name("NUL.txt", windows=True)
    ('a_b_.txt', '_NUL.txt')
    """
    if windows:
        name = re.sub(r'[<>:"\\|?*\x00-\x1f]|[. ]$', "_", name)
        return f"_{name}" if _WINDOWS_DEVICE.match(name) else name
    return name.encode()[:MAX_NAME_BYTES].decode(errors="ignore")


def check_space(folder: Path, needed: int, option: str) -> None:
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise StorageError(
            f"{str(folder)!r} needs {needed:,} more bytes, and its disk has {free:,} free: "
            f"make room, or choose another {option}"
        )
