"""Peak memory of every process of a demo, and its time. Linux only.

python benchmarks/memory.py --size 1GB
"""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

MOST_SECONDS = 1800


def watch_demo(*arguments: str) -> tuple[dict[str, Any], dict[str, float]]:
    """Run a demo. Returns its report, and the highest peak in MB of each kind of process."""
    peaks: dict[str, float] = {}
    with TemporaryDirectory() as folder, Path(folder, "report.json").open("w+") as report:
        command = [sys.executable, "-m", "codedcache.cli", "demo", "--json", *arguments]
        with psutil.Popen(command, cwd=folder, stdout=report, stdin=subprocess.DEVNULL) as demo:
            give_up = time.monotonic() + MOST_SECONDS
            while demo.poll() is None:
                for process in demo, *demo.children():
                    with suppress(psutil.Error, OSError, ValueError, IndexError):
                        kind = process.cmdline()[process.cmdline().index("codedcache.cli") + 1]
                        peaks[kind] = max(peaks.get(kind, 0), _peak_megabytes(process.pid))
                if time.monotonic() > give_up:
                    demo.kill()
                time.sleep(0.1)
        if demo.returncode:
            sys.exit(f"the demo failed with status {demo.returncode}")
        report.seek(0)
        return json.load(report), peaks


def _peak_megabytes(pid: int) -> float:
    """The kernel's own high-water mark. It counts mapped libraries too, so it errs upwards."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


if __name__ == "__main__":
    result, megabytes = watch_demo(*sys.argv[1:])
    first = result["rounds"][0]
    print(f"round: {first['seconds']:.2f} s, with {first['repair_bytes']:,} bytes of repair")
    for name, peak in megabytes.items():
        print(f"{name}: {peak:.0f} MB")
