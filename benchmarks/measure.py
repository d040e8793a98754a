"""Times commands for the benchmarks. GCA names the program."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

GCA: str = os.path.abspath(os.environ["GCA"]) if "/" in os.environ.get("GCA", "") else os.environ.get("GCA", "gca")

Command = list[str | Path]


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    status: int

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s{self.megabytes:6.0f} MB"


def once(command: Command, folder: Path) -> Usage:
    """What it prints goes to `printed` in the folder."""
    start: float = time.monotonic()
    with (folder / "printed").open("wb") as printed:
        child: subprocess.Popen[bytes] = subprocess.Popen(command, cwd=folder, stdout=printed, stderr=subprocess.STDOUT)
        _, status, usage = os.wait4(child.pid, 0)
    return Usage(time.monotonic() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))


def finished(command: Command, folder: Path) -> Usage:
    usage: Usage = once(command, folder)
    if usage.status not in (0, 1):
        sys.exit(f"{command} has failed:\n{(folder / 'printed').read_text()[-2000:]}")
    return usage


def vendored(folder: Path, crates: list[str]) -> Path:
    """The folder with the source of these crates and of all that they use."""
    folder.mkdir()
    for arguments in (["init", "--vcs", "none", "--name", "published"], ["add", *crates], ["vendor"]):
        subprocess.run(["cargo", "--quiet", *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return Path(folder / "vendor").rename(folder.with_name("vendor"))
