"""`codedcache demo`."""

from pathlib import Path

from ..coding.demands import covering_demand
from ..protocol.choices import parse_demand
from .launch import Launch
from .outputs import demo_outputs
from .report_view import show_report
from .system import LibraryChoice, SchemeChoice
from .units import parse_rate


async def run_demo(
    files: LibraryChoice,
    code: SchemeChoice,
    demand: str | None,
    link: str | None,
    out: Path,
    overwrite: bool,
    as_json: bool,
) -> None:
    scheme = code.build(len(files.names))
    parse_rate(link)
    wanted = covering_demand(scheme.files, scheme.users)
    if demand is not None:
        wanted = parse_demand(demand, files.names, scheme.users)
    async with files.open() as library:
        launch = Launch(library, link, out, overwrite)
        with demo_outputs(out, files.names):
            report = await launch.run(scheme, [wanted])
    if as_json:
        print(report.to_json(ascii=True))
    else:
        show_report(report)
