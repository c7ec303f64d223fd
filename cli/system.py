"""From options to a library and a scheme."""

import asyncio
from collections.abc import AsyncGenerator, Generator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from ..coding import InputError, Scheme, make_scheme
from ..coding.limits import check_system
from ..protocol.errors import storage
from ..server.library import Library
from .samples import sample_names, write_samples
from .terminal import err, say
from .units import parse_size

DEFAULT_FILES, DEFAULT_USERS, DEFAULT_SIZE = 4, 6, "1MB"


@dataclass(frozen=True)
class SchemeChoice:
    name: str
    users: int | None
    r: int | None

    def build(self, files: int) -> Scheme:
        users = max(DEFAULT_USERS, files) if self.users is None else self.users
        parameters = {} if self.r is None else {"r": self.r}
        return make_scheme(self.name, files, users, **parameters)


@dataclass(frozen=True)
class LibraryChoice:
    """The user's folder, or else samples. Names come first, so that mistakes are found early."""

    folder: Path | None
    files: int | None
    size: str | None
    seed: int

    @cached_property
    def names(self) -> list[str]:
        if self._own:
            return self._own.names
        count = DEFAULT_FILES if self.files is None else self.files
        check_system(count, users=1)
        return sample_names(count, self._sample_bytes)

    @asynccontextmanager
    async def open(self) -> AsyncGenerator[Library]:
        """The library. Samples last as long as the block."""
        if self._own is None:
            with scratch_folder() as folder:
                count, size = len(self.names), self._sample_bytes
                await asyncio.to_thread(write_samples, folder, count, size, self.seed)
                yield Library(folder)
            return
        if skipped := [f"{name} ({why})" for name, why in self._own.skipped.items()]:
            more = f" and {len(skipped) - 5} more" if skipped[5:] else ""
            say(f"Skipped {', '.join(skipped[:5])}{more}.", err)
        yield self._own

    @cached_property
    def _own(self) -> Library | None:
        if self.folder is None:
            return None
        if self.size is not None:
            raise InputError(
                f"--size {self.size} is for the samples, not for a folder: leave one out"
            )
        return Library(self.folder, self.files)

    @property
    def _sample_bytes(self) -> int:
        return parse_size(DEFAULT_SIZE if self.size is None else self.size)


@contextmanager
def scratch_folder() -> Generator[Path]:
    with storage("make a temporary folder", "set TMPDIR to a folder with room"):
        folder = TemporaryDirectory(prefix="codedcache-", ignore_cleanup_errors=True)
    with folder:
        yield Path(folder.name)
