"""`codedcache serve`."""

import asyncio
import json
from dataclasses import replace
from pathlib import Path

from platformdirs import user_state_path

from ..protocol.choices import parse_demand
from ..protocol.report import Status
from ..server import Server, Settings
from .report_view import show_round, show_system
from .system import SystemChoice
from .terminal import err, out, say, show_log


def default_state(port: int) -> Path | None:
    """Nobody could find their way back to a server whose port is chosen anew each time."""
    return user_state_path("codedcache") if port else None


async def run_server(
    system: SystemChoice, demand: str | None, settings: Settings, as_json: bool
) -> None:
    files, scheme = system.library, system.scheme
    if demand is not None:
        settings = replace(settings, demand=parse_demand(demand, files.names, scheme.users))
    show_log(err if as_json else out)

    def show(report: Status) -> None:
        if not as_json:
            show_round(report, report.rounds[0])

    async with files.open() as library, Server(library, scheme, settings, on_round=show) as server:
        _announce(server, as_json)
        await asyncio.Event().wait()


def _announce(server: Server, as_json: bool) -> None:
    teacher_link = f"{server.url}/#teacher={server.teacher_token}"
    if as_json:
        addresses = {
            "url": server.url,
            "public_url": server.public_url,
            "join_code": server.join_code,
            "teacher_link": teacher_link,
        }
        print(json.dumps(addresses), flush=True)
        return
    show_system(server.status())
    code = f" --join-code {server.join_code}" if server.join_code else ""
    say(f"Each user runs:  codedcache client {server.public_url}{code}")
    say(f"Teacher's link:  {teacher_link}")
