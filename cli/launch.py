"""Rounds on this machine, between a real server process and K real client processes."""

import asyncio
import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ..client import get_status
from ..coding.demands import Demand
from ..protocol.report import Report
from ..server.library import Library
from .processes import Child, Children
from .system import scratch_folder
from .terminal import ProgressBar, err


@dataclass(frozen=True)
class Launch:
    library: Library
    options: list[str]  # for the server
    out: Path
    overwrite: bool

    async def run(self, demands: Sequence[Demand]) -> Report:
        """One round for each demand, on the same caches."""
        with scratch_folder() as scratch:
            async with Children() as children:
                server = await children.start("the server", *self._serve())
                url = json.loads(await server.first_line())["url"]
                clients = [
                    await children.start(f"user {user}", *self._client(url, user, demands, scratch))
                    for user in range(1, len(demands[0]) + 1)
                ]
                outputs = await _finish(server, clients, url, len(demands))
                report = Report.model_validate((await get_status(url)).model_dump())
        for index, round in enumerate(report.rounds):
            for entry in round.decoded:
                entry.path = outputs[entry.user - 1][index]
        return report

    def _serve(self) -> list[str]:
        return ["serve", "--json", "--port=0", *self.options, "--", str(self.library.folder)]

    def _client(self, url: str, user: int, demands: Sequence[Demand], scratch: Path) -> list[str]:
        return [
            *("client", url, "--json", f"--user={user}", "--wait=60"),
            *(f"--cache={scratch / str(user)}", f"--out={self.out / str(user)}"),
            *(f"--want=#{demand[user - 1]}" for demand in demands),
            *(["--overwrite"] if self.overwrite else []),
        ]


async def _finish(server: Child, clients: list[Child], url: str, rounds: int) -> list[list[str]]:
    """The paths that each client wrote. The first process to fail ends the wait."""
    outputs = [asyncio.create_task(client.output()) for client in clients]
    server_failure = asyncio.create_task(server.failure())
    tasks = [*outputs, server_failure, asyncio.create_task(_show_progress(url, rounds))]
    everyone = asyncio.gather(*outputs)
    try:
        await asyncio.wait([everyone, server_failure], return_when=asyncio.FIRST_COMPLETED)
        if not everyone.done():
            raise server_failure.result()
        texts = everyone.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(everyone, *tasks, return_exceptions=True)
    return [[entry["path"] for entry in json.loads(text)["decoded"]] for text in texts]


async def _show_progress(url: str, rounds: int) -> None:
    """Counts the bytes that have reached caches and files."""
    with ProgressBar() as bar:
        while err.is_terminal:
            await asyncio.sleep(0.5)
            status = await get_status(url)
            M = float(Fraction(status.memory))
            cached = sum(
                s.progress if s.state in ("empty", "prefetching") else 1 for s in status.seats
            )
            decoded = sum(entry.verified for round in status.rounds for entry in round.decoded)
            decoded += sum(seat.progress for seat in status.seats if seat.state == "receiving")
            F = status.padded_file_bytes
            total = status.users * (M + rounds)
            bar.update("Caches and files", int((cached * M + decoded) * F), int(total * F))
