#!/usr/bin/env python3
"""Runs the quickest analysis over every published crate that gca itself is built from. GCA names the program.

It fails if gca crashes. A refusal is listed with its reason.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measure import GCA, Usage, once

SECONDS: str = "20"
TIMED_OUT: int = 124


def main(scratch: Path) -> bool:
    manifest: Path = Path(__file__).resolve().parent.parent / "Cargo.toml"
    subprocess.run(["cargo", "vendor", "--quiet", "--locked", "--manifest-path", manifest], cwd=scratch, check=True)
    fates: Counter[str] = Counter()
    for crate in sorted((scratch / "vendor").iterdir()):
        usage: Usage = once(["timeout", SECONDS, GCA, "analyze", crate, "--precision", "0", "--threads", "1"], scratch)
        printed: str = (scratch / "printed").read_text()
        fate: str = {0: "analysed", 1: "analysed", 2: "refused", TIMED_OUT: "unfinished"}.get(usage.status, "crashed")
        fate = "crashed" if usage.status == 2 and ("has a fault" in printed or "a fault in gca" in printed) else fate
        reason: str = "" if fate == "analysed" else " ".join(printed.split()).replace(str(crate), "")[:200]
        print(f"{crate.name:<32}{usage} {fate} {reason}", flush=True)
        fates[fate] += 1
    print(dict(fates))
    return fates["crashed"] == 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(Path(folder)))
