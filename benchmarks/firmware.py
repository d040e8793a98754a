#!/usr/bin/env python3
"""Times `gca analyze` on Cargo projects: first with nothing built, then with their macros and scripts built.

usage: firmware.py PROJECT...

GCA names the program. The memory is that of the largest process, which in the first run may be a compiler.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import GCA, finished

ROUNDS: int = 3


def measure(project: Path, scratch: Path) -> None:
    copy = shutil.copytree(project, scratch / project.name, copy_function=shutil.copyfile)
    subprocess.run(["chmod", "-R", "u+w", copy], check=True)
    subprocess.run(["cargo", "fetch", "--quiet"], cwd=copy, check=True)
    os.environ["GCA_BUILD_DIR"] = str(scratch / "builds")
    first = finished([GCA, "analyze", copy], scratch)
    best = min(finished([GCA, "analyze", copy], scratch) for _ in range(ROUNDS))
    print(f"{project.name:<22} first{first}   later{best}", flush=True)


if __name__ == "__main__":
    for path in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            measure(Path(path).resolve(), Path(folder))
