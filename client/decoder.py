"""From Z_k, the demand vector and the broadcast to a file. These calls block."""

import numpy as np

from ..coding.catalog import make_scheme
from ..coding.errors import InputError
from ..coding.kernel import Kernel
from ..coding.program import Program
from ..protocol.errors import ProtocolError
from ..protocol.frames import unpack
from ..protocol.messages import Grant, Start
from .cache import Cache
from .download import Download


class Decoder:
    """Decodes for one seat, round after round."""

    def __init__(self, grant: Grant, cache: Cache) -> None:
        self._grant, self._cache, self._kernel = grant, cache, Kernel()
        manifest = grant.manifest
        try:
            self._scheme = make_scheme(
                manifest.scheme, len(manifest.library), manifest.users, **manifest.parameters
            )
            symbols = self._scheme.cache_symbols(grant.user)
        except (ValueError, TypeError) as error:
            raise ProtocolError(f"the server's scheme cannot be built here: {error}") from error
        if (self._scheme.segments, symbols) != (manifest.segments, grant.cache_symbols):
            raise ProtocolError("the server's sizes do not fit its scheme: run the same version")

    def prepare(self, start: Start) -> Program:
        """This user's decoding program for a round."""
        try:
            program = self._scheme.decoding(self._grant.user, start.demand)
        except InputError as error:
            raise ProtocolError(f"the server's demand vector is wrong: {error}") from error
        if program.inputs != self._grant.cache_symbols + start.symbols:
            raise ProtocolError("the broadcast does not fit its scheme: run the same version")
        return program

    def decode(self, program: Program, round: int, frames: list[bytes], into: Download) -> None:
        """Decode the download's next stripe from its frames."""
        stripe = into.stripe
        width = self._grant.manifest.striping.width(stripe)
        inputs = self._kernel.inputs(program, width)
        cached, heard = np.split(inputs, [self._grant.cache_symbols * width])
        offset = 0
        for frame in map(unpack, frames):
            frame.expect(round, stripe, offset, len(heard) - offset)
            heard.data[offset : offset + len(frame.payload)] = frame.payload
            offset += len(frame.payload)
        if into.missing_bytes:
            self._cache.read(stripe, cached)
            into.append(self._kernel.run(program, width).data)
        else:  # a short file's last stripes are all padding
            into.append(memoryview(b""))
