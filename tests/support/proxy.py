"""A TCP proxy on loopback that does to a connection what a bad network would."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field


@dataclass
class Trap:
    route: bytes
    after: int
    fault: str
    sprung: asyncio.Event = field(default_factory=asyncio.Event)

    async def wait(self):
        await asyncio.wait_for(self.sprung.wait(), 60)


class Proxy:
    def __init__(self, url):
        self._port = int(url.rpartition(":")[2])
        self._trap = None
        self._writers = set()
        self._tasks = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._relay, "127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.cut()
        await asyncio.gather(*self._tasks)

    def trap(self, route, after, fault):
        """Once, after so many bytes of an answer on this route: "cut" it, "flip" a bit,
        "lose" the rest, or only "mark" the moment."""
        self._trap = Trap(f"/{route}".encode(), after, fault)
        return self._trap

    def cut(self):
        for writer in self._writers:
            writer.transport.abort()

    async def _relay(self, client_reader, client):
        self._tasks.add(asyncio.current_task())
        writers, pumps = {client}, []
        self._writers.add(client)
        with suppress(OSError):
            request = await client_reader.read(2**16)
            server_reader, server = await asyncio.open_connection("127.0.0.1", self._port)
            writers.add(server)
            self._writers.add(server)
            server.write(request)
            pumps = [
                asyncio.create_task(self._pump(client_reader, server, b"")),
                asyncio.create_task(self._pump(server_reader, client, request.partition(b"\r")[0])),
            ]
            await asyncio.wait(pumps, return_when=asyncio.FIRST_COMPLETED)
        for writer in writers:
            writer.close()
        for pump in pumps:
            pump.cancel()
        await asyncio.gather(*pumps, return_exceptions=True)
        self._writers -= writers
        self._tasks.discard(asyncio.current_task())

    async def _pump(self, reader, writer, request):
        passed, losing = 0, False
        while data := await reader.read(2**18):
            trap, before, passed = self._trap, passed, passed + len(data)
            if losing:
                continue
            if trap and trap.route in request and before <= trap.after < passed:
                self._trap, at = None, trap.after - before
                trap.sprung.set()
                if trap.fault == "cut":
                    return
                if trap.fault == "flip":
                    data = data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]
                if losing := trap.fault == "lose":
                    data = data[:at]
            writer.write(data)
            await writer.drain()
