"""The commands. Each imports its work only when it runs, so that `--help` answers at once."""

import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from . import options as o
from . import theory
from .lifetime import prepare_process, run

app = typer.Typer(
    name="codedcache",
    help="Coded caching with real bytes: one broadcast, and every user decodes its own file. "
    "Start with `codedcache demo`.",
    epilog="Each option can also be set as CODEDCACHE_<OPTION>, such as CODEDCACHE_USERS.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", metavar=" ", help="Print the version.")
    ] = False,
) -> None:
    if version:
        from importlib import metadata

        print("codedcache", metadata.version("codedcache"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


@app.command()
def demo(
    folder: o.Folder = None,
    files: o.Files = None,
    size: o.Size = None,
    users: o.Users = None,
    demand: o.Demand = None,
    seed: o.Seed = 0,
    scheme: o.SchemeName = "fully-demanded",
    r: o.R = None,
    t: o.T = None,
    g: o.G = None,
    memory: o.Memory = None,
    web: o.Web = False,
    compare: o.Compare = False,
    rounds: o.Rounds = None,
    draw: o.Draw = None,
    zipf: o.Zipf = None,
    demands: o.Demands = None,
    link: o.Link = None,
    transport: o.Transport = "websocket",
    group: o.Group = None,
    out: o.Out = Path("out"),
    overwrite: o.Overwrite = False,
    csv: o.Csv = None,
    json: o.Json = False,
) -> None:
    """Run a server and K client processes on this machine, and report on the round."""
    from ..coding import InputError
    from ..server import Settings
    from .demo import Results, run_demo
    from .experiment import DemandChoice
    from .system import LibraryChoice, SchemeChoice, SystemChoice
    from .units import parse_rate

    library = LibraryChoice(folder, files, size, seed)
    if compare and (scheme, r) == ("fully-demanded", None) and users and users < len(library.names):
        scheme = "yma"  # the default does not apply, and is reported as left out
    system = SystemChoice(library, SchemeChoice(scheme, users, r, t, g, memory))
    wants = DemandChoice(demand, demands, rounds, draw, zipf, seed)
    group = group or Settings.group
    settings = Settings(port=0, link=parse_rate(link), transport=transport, group=group)
    if web:
        if compare or csv or demands or wants.drawn_as:
            raise InputError("--web leaves the rounds to you: drop the experiment's options")
        from .serve import run_server

        run(run_server(system, demand, settings, json, browse=True), runs_until_stopped=True)
        return
    network = [f"--transport={transport}", f"--group={group}", *[f"--link={link}"] * bool(link)]
    run(run_demo(system, wants, network, compare, Results(out, overwrite, csv, json)))


@app.command()
def serve(
    folder: o.Folder = None,
    files: o.Files = None,
    size: o.Size = None,
    users: o.Users = None,
    demand: o.Demand = None,
    seed: o.Seed = 0,
    scheme: o.SchemeName = "fully-demanded",
    r: o.R = None,
    t: o.T = None,
    g: o.G = None,
    memory: o.Memory = None,
    host: o.Host = "127.0.0.1",
    port: o.Port = 8000,
    link: o.Link = None,
    transport: o.Transport = "websocket",
    group: o.Group = None,
    join_code: o.JoinCode = None,
    public_url: o.PublicUrl = None,
    tls_cert: o.TlsCert = None,
    tls_key: o.TlsKey = None,
    deadline: o.Deadline = None,
    state: o.State = None,
    json: o.Json = False,
) -> None:
    """Hold a library, hand out K seats, and broadcast whenever all K demands are in."""
    from ..server import Settings
    from .serve import default_state, run_server
    from .system import LibraryChoice, SchemeChoice, SystemChoice
    from .units import parse_rate

    settings = Settings(
        host=host,
        port=port,
        link=parse_rate(link),
        transport=transport,
        group=group or Settings.group,
        deadline=deadline,
        join_code=join_code,
        public_url=public_url,
        state=state or default_state(port),
        tls_cert=tls_cert,
        tls_key=tls_key,
    )
    library = LibraryChoice(folder, files, size, seed)
    system = SystemChoice(library, SchemeChoice(scheme, users, r, t, g, memory))
    run(run_server(system, demand, settings, json), runs_until_stopped=True)


@app.command()
def client(
    url: o.Url,
    user: o.User = None,
    want: o.Want = None,
    cache: o.CacheFolder = None,
    out: o.Out = Path("out"),
    prefetch_only: o.PrefetchOnly = False,
    overwrite: o.Overwrite = False,
    nickname: o.Nickname = "",
    join_code: o.JoinCode = None,
    wait: o.Wait = None,
    ca_file: o.CaFile = None,
    json: o.Json = False,
) -> None:
    """Take a seat, prefetch its cache, ask for files and decode them."""
    from ..client import Client
    from .join import run_client
    from .terminal import ProgressBar

    bar = ProgressBar()
    seat = Client(
        url,
        cache,
        out,
        user=user,
        join_code=join_code,
        nickname=nickname,
        overwrite=overwrite,
        wait=wait,
        ca_file=ca_file,
        progress=bar.update,
    )
    with bar:
        run(run_client(seat, want or [], prefetch_only, json))


@app.command()
def status(url: o.Url, ca_file: o.CaFile = None, json: o.Json = False) -> None:
    """Show who is seated, who is awaited, and the report."""
    from .status import show_status

    run(show_status(url, ca_file, json))


@app.command()
def start(link: o.TeacherLink, ca_file: o.CaFile = None) -> None:
    """Start the round now, without those who have not asked for a file."""
    from ..client.control import steer

    run(steer(link, "start", ca_file))
    print("The round has started.")


@app.command()
def free(
    link: o.TeacherLink,
    user: Annotated[int, typer.Argument(metavar="k", help="The seat.")],
    ca_file: o.CaFile = None,
) -> None:
    """Free a seat whose owner is gone for good."""
    from ..client.control import steer

    run(steer(link, f"seats/{user}/free", ca_file))
    print(f"Seat {user} is free.")


@app.command(hidden=True)
def crowd(job: Path) -> None:
    """How `demo` and `serve` run several clients in one process. Not for other use."""
    from .crowd import Crowd

    run(Crowd.model_validate_json(job.read_bytes()).run())


app.add_typer(theory.app)


def main() -> None:
    prepare_process()
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a name may not fit the terminal's encoding
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app(prog_name="codedcache", standalone_mode=False))
    except (KeyboardInterrupt, typer.Abort):
        sys.exit(130)
    except BrokenPipeError:
        os._exit(1)
    except Exception as error:
        from .terminal import report_error

        sys.exit(report_error(error))
    finally:
        gc.freeze()  # or collecting on the way out costs more than decoding a small file
