"""The server, as a client reaches it. Every failure comes out as one of the protocol's errors."""

import asyncio
import ssl
from collections.abc import AsyncGenerator, Generator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import TypeVar
from urllib.parse import parse_qs, urlsplit

import httpx
from pydantic import ValidationError
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from ..coding.errors import InputError
from ..protocol.errors import DamageError, NetworkError, ProtocolError, RefusedError
from ..protocol.limits import API, MAX_MESSAGE_BYTES, MAX_RESPONSE_BYTES
from ..protocol.messages import FROM_SERVER, ClientMessage, Refusal, ServerMessage, Waiting
from ..protocol.model import Model, first_fault

CONNECT_SECONDS = 5
SILENCE_SECONDS = 20  # the server speaks every two
Answer = TypeVar("Answer", bound=Model)


class Remote:
    """Proxies named in the environment are ignored: both libraries send even loopback to them."""

    def __init__(self, url: str, ca_file: Path | None = None) -> None:
        self.url, self.link_values = _parse_url(url)
        self._secure = self.url.startswith("https")
        self._tls = (
            _tls_context(ca_file) if self._secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        )
        self._http = httpx.AsyncClient(
            base_url=self.url + API,
            trust_env=False,
            verify=self._tls,
            headers={"Accept-Encoding": "identity"},
            timeout=httpx.Timeout(SILENCE_SECONDS, connect=CONNECT_SECONDS),
            limits=httpx.Limits(max_keepalive_connections=0),
        )

    async def aclose(self) -> None:
        await self._http.aclose()

    @asynccontextmanager
    async def request(
        self, method: str, path: str, token: str | None = None, body: Model | None = None
    ) -> AsyncGenerator[httpx.Response]:
        """A successful response, whose body is yet to be read."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        headers |= {"Content-Type": "application/json"} if body else {}
        content = body.to_json() if body else None
        with _reaching(self.url):
            async with self._http.stream(
                method, path, headers=headers, content=content
            ) as response:
                if response.status_code in (502, 504):  # a reverse proxy, whose server is away
                    raise NetworkError(f"cannot reach {self.url} (HTTP {response.status_code})")
                if not response.is_success:
                    refusal = self._parse(Refusal, await self._body(response))
                    raise RefusedError(refusal.code, refusal.message)
                yield response

    async def ask(
        self,
        answer: type[Answer],
        method: str,
        path: str,
        token: str | None = None,
        body: Model | None = None,
    ) -> Answer:
        async with self.request(method, path, token, body) as response:
            return self._parse(answer, await self._body(response))

    async def open_stream(self) -> "Stream":
        with _reaching(self.url):
            socket = await connect(
                f"ws{self.url.removeprefix('http')}{API}/stream",
                ssl=self._tls if self._secure else None,
                proxy=None,
                compression=None,
                ping_interval=None,  # a pong would queue behind data
                open_timeout=SILENCE_SECONDS,
                close_timeout=0.5,
                max_size=MAX_MESSAGE_BYTES,
                max_queue=4,  # what cannot be decoded yet may as well wait in the socket
            )
        return Stream(socket, self.url)

    async def _body(self, response: httpx.Response) -> bytearray:
        body = bytearray()
        async for chunk in response.aiter_raw():
            body += chunk
            if len(body) > MAX_RESPONSE_BYTES:
                raise ProtocolError(f"{self.url} answers without end: check the URL")
        return body

    def _parse(self, answer: type[Answer], body: bytearray) -> Answer:
        try:
            return answer.model_validate_json(body)
        except ValidationError as error:
            raise ProtocolError(
                f"{self.url} does not answer as a codedcache server must ({first_fault(error)}): "
                "check the URL, and that both ends run the same version"
            ) from None


class Stream:
    """A seat's websocket."""

    def __init__(self, socket: ClientConnection, url: str) -> None:
        self._socket, self._url = socket, url
        self.interface: str = (socket.local_address or [""])[0]  # this end's own address

    async def next_frame(self) -> bytes:
        while isinstance(frame := await self.receive(), Waiting):
            pass
        if not isinstance(frame, bytes):
            raise DamageError("something else came where a frame was due")
        return frame

    async def send(self, message: ClientMessage) -> None:
        with _reaching(self._url):
            await self._socket.send(message.to_json())

    async def receive(self) -> ServerMessage | bytes:
        with _reaching(self._url):
            async with asyncio.timeout(SILENCE_SECONDS):
                data = await self._socket.recv()
        if isinstance(data, bytes):
            return data
        try:
            message = FROM_SERVER.validate_json(data)
        except ValidationError as error:
            raise DamageError(f"a message is malformed ({first_fault(error)})") from None
        if isinstance(message, Refusal):
            raise RefusedError(message.code, message.message)
        return message

    async def close(self) -> None:
        await self._socket.close()


@contextmanager
def _reaching(url: str) -> Generator[None]:
    try:
        yield
    except (httpx.HTTPError, WebSocketException, OSError) as error:
        cause: BaseException = error
        while (deeper := cause.__cause__ or cause.__context__) and not isinstance(
            cause, ssl.SSLError
        ):
            cause = deeper
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise ProtocolError(
                f"the certificate of {url} is not trusted ({cause.verify_message}): "
                "give its authority with --ca-file"
            ) from error
        if isinstance(error, TimeoutError | httpx.TimeoutException):
            why = "no answer in time"
        elif isinstance(error, httpx.ConnectError):
            why = "connection refused" if isinstance(cause, ConnectionError) else str(error)
        else:
            why = "the connection broke"
        raise NetworkError(f"cannot reach {url} ({why})") from error


def _parse_url(text: str) -> tuple[str, dict[str, str]]:
    """The server's http or https URL, and the values after the # of a link that it printed."""
    text = text.strip()
    try:
        parts = urlsplit(text if "://" in text else f"http://{text}")
        scheme = {"http": "http", "ws": "http", "https": "https", "wss": "https"}[parts.scheme]
        url = f"{scheme}://{parts.netloc}{parts.path.rstrip('/').removesuffix('/join')}"
        if not (httpx.URL(url).host.encode("idna") and parts.port != 0 and " " not in url):
            raise ValueError
    except (ValueError, KeyError, httpx.InvalidURL):
        raise InputError(
            f"{text.partition('#')[0]!r} is not a server's URL: write it as http://127.0.0.1:8000"
        ) from None
    return url, {key: values[0] for key, values in parse_qs(parts.fragment).items()}


def _tls_context(ca_file: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(
            f"cannot use {str(ca_file)!r} ({error.strerror}): give --ca-file a PEM certificate"
        ) from error
