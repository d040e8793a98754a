#!/usr/bin/env python3
"""Runs `gca analyze` beside rustc's type check on each crate root, and prints the ratios. GCA names the program.

usage: peers.py LIB.rs...
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

GCA: str = os.environ.get("GCA", "gca")
ROUNDS: int = 3


def once(command: list[str | Path], scratch: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes."""
    start: float = time.monotonic()
    child: subprocess.Popen[bytes] = subprocess.Popen(command, cwd=scratch, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{command[0]} has failed")
    return time.monotonic() - start, usage.ru_maxrss / 1024


def compare(root: Path, scratch: Path) -> None:
    pages: str = subprocess.run([GCA, "rules", "--all"], capture_output=True, text=True, check=True).stdout
    rules: list[str] = re.findall(r"^## `?([a-z-]+)`?$", pages, re.MULTILINE)
    assert rules
    (scratch / "no-rules.toml").write_text("[rules.levels]\n" + "".join(f'{rule} = "off"\n' for rule in rules))
    commands: dict[str, list[str | Path]] = {
        "rustc": ["rustc", "--edition=2021", "--crate-type=lib", "--emit=metadata", "-Awarnings", root],
        "gca": [GCA, "analyze", root],
        "gca, with no rule": [GCA, "analyze", root, "--config", scratch / "no-rules.toml"],
    }
    runs: list[list[tuple[float, float]]] = [[once(own, scratch) for own in commands.values()] for _ in range(ROUNDS)]
    best: list[tuple[float, float]] = [min(own) for own in zip(*runs)]
    for name, (seconds, megabytes) in zip(commands, best):
        ratios: str = f"{seconds / best[0][0]:.2f} and {megabytes / best[0][1]:.2f} times rustc's"
        print(f"{root.parent.name:<18}{name:<19}{seconds:7.2f} s{megabytes:6.0f} MB, {ratios}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for path in sys.argv[1:] or sys.exit(__doc__):
            compare(Path(path).resolve(), Path(folder))
