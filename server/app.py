"""The routes. Each is a thin shell around the hub; docs/protocol.md describes them."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, Header, Query, Request, Response, WebSocket
from fastapi.exceptions import RequestValidationError
from fastapi.responses import StreamingResponse
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection

from ..protocol.errors import RefusedError
from ..protocol.limits import API
from ..protocol.messages import Claim
from ..protocol.model import Model
from .access import Gate
from .connection import attend
from .doorway import Doorway
from .guard import Guard, refusal_response
from .hub import Hub


async def _hub(connection: HTTPConnection) -> Hub:
    return connection.app.state.hub


async def _gate(connection: HTTPConnection) -> Gate:
    return connection.app.state.gate


async def _token(authorization: Annotated[str, Header()] = "") -> str:
    return authorization.removeprefix("Bearer ")


TheHub = Annotated[Hub, Depends(_hub)]
TheGate = Annotated[Gate, Depends(_gate)]
BearerToken = Annotated[str, Depends(_token)]


async def _teacher_only(gate: TheGate, token: BearerToken) -> None:
    gate.check_teacher(token)


ONCE = {
    "Connection": "close"
}  # a seat's next download ends this connection, so it has no other use

routes = APIRouter(prefix=API)
teacher_routes = APIRouter(prefix=f"{API}/teacher", dependencies=[Depends(_teacher_only)])


def json_response(model: Model) -> Response:
    return Response(model.to_json(), media_type="application/json")


@routes.get("/status")
async def status(hub: TheHub) -> Response:
    return json_response(hub.status())


@routes.post("/seat")
async def claim_seat(claim: Claim, request: Request, hub: TheHub, gate: TheGate) -> Response:
    if hub.room.seats.find(claim.token) is None:
        address = request.client.host if request.client else ""
        gate.check_join_code(claim.join_code, address, hub.now())
    await asyncio.to_thread(hub.library.check)
    return json_response(hub.claim(claim))


@routes.get("/cache")
async def prefetch(
    request: Request,
    hub: TheHub,
    token: BearerToken,
    fingerprint: str,
    start: Annotated[int, Query(ge=0)] = 0,
    stop: Annotated[int | None, Query(ge=0)] = None,
) -> Response:
    seat = hub.room.seats.owned_by(token)
    hub.room.check_fingerprint(fingerprint)
    stripes = range(hub.room.manifest.striping.stripes)[start:stop]
    request.app.state.doorway.seat(request.client, seat.user, "download")
    return StreamingResponse(
        hub.prefetch(seat, stripes),
        media_type="application/octet-stream",
        headers=ONCE,
    )


@routes.get("/program")
async def program(request: Request, hub: TheHub, token: BearerToken) -> Response:
    user = hub.room.seats.owned_by(token).user
    request.app.state.doorway.seat(request.client, user, "download")
    return Response(await hub.program(user), media_type="application/json", headers=ONCE)


@routes.websocket("/stream")
async def stream(socket: WebSocket, hub: TheHub) -> None:
    await attend(socket, hub, socket.app.state.doorway)


@teacher_routes.post("/start", status_code=204)
async def start_now(hub: TheHub) -> None:
    hub.room.start_now(hub.now())
    hub.act()


@teacher_routes.post("/seats/{user}/free", status_code=204)
async def free_seat(user: int, hub: TheHub) -> None:
    hub.room.free(user, hub.now())
    hub.act()


async def _refuse(request: Request, error: Exception) -> Response:
    """Every error has the same body."""
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        error = RefusedError("malformed", f"{fault['loc'][-1]} is malformed: {fault['msg']}")
    elif isinstance(error, HTTPException) and error.status_code == 400:
        error = RefusedError("malformed", "the body is malformed: send JSON in UTF-8")
    elif not isinstance(error, RefusedError):
        asked = f"{request.method} {request.url.path[:100]}"
        error = RefusedError("not-found", f"cannot answer {asked}: see docs/protocol.md")
    return refusal_response(error)


def create_app(hub: Hub, gate: Gate, doorway: Doorway) -> FastAPI:
    app = FastAPI(openapi_url=None)  # FastAPI's docs page needs the internet
    app.state.hub, app.state.gate, app.state.doorway = hub, gate, doorway
    app.add_middleware(Guard, gate=gate)
    app.include_router(routes)
    app.include_router(teacher_routes)
    for kind in RefusedError, RequestValidationError, HTTPException:
        app.add_exception_handler(kind, _refuse)
    return app
