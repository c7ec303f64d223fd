"""A running server: the library, the room and the routes, on uvicorn."""

import asyncio
import secrets
import socket
import ssl
from collections.abc import Callable, Generator
from contextlib import AsyncExitStack, contextmanager
from typing import Self
from urllib.parse import urlsplit

import uvicorn
from fastapi import FastAPI

from ..coding.errors import InputError
from ..coding.scheme import Scheme
from ..protocol.limits import MAX_REQUEST_BYTES
from ..protocol.manifest import Manifest
from ..protocol.report import Status
from .access import Gate, make_join_code
from .app import create_app
from .doorway import Doorway
from .hub import Hub
from .journal import Journal
from .library import Library
from .listener import is_loopback, listen, url
from .records import ClassRecord, Record, SeatRecord
from .room import Room
from .settings import Settings


class Server:
    """Serves a library for the length of an `async with` block.

    Inside it, `url` is where this machine reaches the server and `public_url` where others do.
    `on_round` is called with the report of each round as it finishes.
    """

    url: str
    public_url: str
    join_code: str | None
    teacher_token: str

    def __init__(
        self,
        library: Library,
        scheme: Scheme,
        settings: Settings | None = None,
        *,
        on_round: Callable[[Status], None] = lambda report: None,
    ) -> None:
        self._library, self._scheme, self._on_round = library, scheme, on_round
        self._settings = settings or Settings()
        if self._settings.demand is not None:
            scheme.rate(self._settings.demand)  # refuses one that does not fit

    def status(self) -> Status:
        """The report and the seats, as they are at this moment."""
        return self._hub.status().model_copy(deep=True)

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            await self._start(stack)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    async def _start(self, stack: AsyncExitStack) -> None:
        settings = self._settings
        listener = stack.enter_context(listen(settings.host, settings.port))
        secure = settings.tls_cert is not None
        self.url = url(listener, secure, for_others=False)
        self.public_url = (settings.public_url or url(listener, secure, True)).rstrip("/")
        manifest = await asyncio.to_thread(self._library.manifest, self._scheme)

        name = f"port-{listener.getsockname()[1]}.jsonl"
        journal = Journal(settings.state / name if settings.state else None)
        header, stored = _inherit(journal.load(), manifest)
        journal.restart([header, *stored])
        self.teacher_token = header.teacher_token
        self.join_code = settings.join_code or (None if is_loopback(listener) else header.join_code)
        names = {settings.host, socket.gethostname(), urlsplit(self.public_url).hostname or ""}
        gate = Gate(self.join_code, self.teacher_token, names)

        now = asyncio.get_running_loop().time()
        room = Room(self._scheme, manifest, now, settings.link, settings.deadline, stored)
        self._hub = Hub(self._library, room, settings, journal, self._on_round)
        stack.callback(self._hub.close)
        doorway = Doorway()
        web = _Uvicorn(create_app(self._hub, gate, doorway), doorway, settings)
        stack.push_async_callback(web.stop, asyncio.create_task(web.serve([listener])))


def _inherit(records: list[Record], manifest: Manifest) -> tuple[ClassRecord, list[Record]]:
    """What carries over from the last server on this port: all of it, or its seats' owners."""
    header, *rest = records or [None]
    if not isinstance(header, ClassRecord):
        fresh = ClassRecord(
            fingerprint=manifest.fingerprint(),
            join_code=make_join_code(),
            teacher_token=secrets.token_urlsafe(24),
        )
        return fresh, []
    if header.fingerprint == manifest.fingerprint():
        return header, records[1:]
    owners: list[Record] = [
        SeatRecord(user=seat.user, key=seat.key, nickname=seat.nickname)
        for seat in rest
        if isinstance(seat, SeatRecord)
    ]
    return header.model_copy(update={"fingerprint": manifest.fingerprint()}), owners


class _Uvicorn(uvicorn.Server):
    def __init__(self, app: FastAPI, doorway: Doorway, settings: Settings) -> None:
        config = uvicorn.Config(
            app,
            http=doorway.protocol(),
            proxy_headers=False,  # or a guesser could name another address each time
            workers=1,  # whatever WEB_CONCURRENCY says: there is one room
            lifespan="off",
            log_config=None,
            log_level="critical",
            access_log=False,
            ws_per_message_deflate=False,  # symbols do not compress, and trying is 50 times slower
            ws_ping_interval=None,  # a ping would queue behind data, and kill a slow reader
            ws_max_size=MAX_REQUEST_BYTES,
            timeout_graceful_shutdown=0,  # or one frozen client would keep the server alive
            ssl_certfile=settings.tls_cert,
            ssl_keyfile=settings.tls_key,
        )
        try:
            config.load()
        except (OSError, ssl.SSLError) as error:
            raise InputError(
                f"cannot use the certificate {str(settings.tls_cert)!r} ({error.strerror}): "
                "give PEM files to --tls-cert and --tls-key"
            ) from error
        super().__init__(config)

    @contextmanager
    def capture_signals(self) -> Generator[None]:
        """Signals belong to whoever embeds the server."""
        yield

    async def stop(self, serving: asyncio.Task[None]) -> None:
        self.should_exit = True
        await serving
