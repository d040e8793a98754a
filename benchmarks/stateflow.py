#!/usr/bin/env python3
"""Holds the simulator to public models.

Usage: stateflow.py traces FOLDER     FOLDER has expected.json, and .slx files in folders below it
       stateflow.py survey FOLDER...  each .mdl file below them is run with the .m files beside it
"""

import csv
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

GCA: str = os.environ.get("GCA", "gca")
STEPS: int = 300
SEEDS: int = 5000


def model(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([GCA, "model", *arguments], capture_output=True, text=True)


def run(file: Path, *flags: str | Path) -> subprocess.CompletedProcess[str]:
    return model("run", file, "--json", os.devnull, *flags)


def traces(folder: Path) -> bool:
    expected: dict[str, dict] = json.loads((folder / "expected.json").read_text())
    files: list[Path] = sorted(folder.rglob("*.slx"))
    exact: int = 0
    wrong: int = 0
    for file in files:
        wanted: dict = expected[file.stem]

        def printed(seed: int) -> list[str]:
            return run(file, "--steps", str(wanted["steps"]), "--seed", str(seed)).stdout.splitlines()

        if printed(0) == wanted["printed"]:
            exact += 1
            continue
        # A trace with random numbers in it holds only for the generator that drew them.
        is_random: bool = any(printed(seed) != printed(0) for seed in (1, 2, 3))
        seed: int | None = next((candidate for candidate in range(SEEDS * is_random) if printed(candidate) == wanted["printed"]), None)
        wrong += seed is None
        print(f"{file.name}: " + (f"prints {printed(0)}" if seed is None else f"is random, and agrees with --seed {seed}"))
    print(f"{exact} of {len(files)} print their trace exactly, and {wrong} are wrong")
    return bool(files) and wrong == 0


def failure(file: Path, chart: str, data: list[str], vector: Path) -> str:
    done = run(file, "--chart", chart, *data, "--steps", "0", "--record", vector)
    if done.returncode == 0:
        header: list[str] = next(csv.reader(vector.read_text().splitlines()))
        draws: random.Random = random.Random(1)
        with vector.open("w", newline="") as out:
            csv.writer(out).writerows([header, *([step, *(draws.randint(0, 1) for _ in header[1:])] for step in range(STEPS))])
        done = run(file, "--chart", chart, *data, "--vectors", vector)
    return "".join(line for line in done.stderr.splitlines() if line.startswith("error")) if done.returncode else ""


def survey(folders: list[Path]) -> bool:
    files: list[Path] = sorted(file for folder in folders for file in folder.rglob("*.mdl"))
    running: int = 0
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            data: list[str] = [f"--data={script}" for script in sorted(file.parent.glob("*.m"))]
            listed = model("list", file, *data)
            charts: list[str] = listed.stdout.splitlines()[::2]
            failures: list[str] = [listed.stderr, *(failure(file, chart, data, Path(scratch, "v.csv")) for chart in charts)]
            running += not any(failures)
            print(*filter(None, failures), sep="\n", end="\n" if any(failures) else "")
    print(f"{running} of {len(files)} run")
    return bool(files) and 5 * running >= 4 * len(files)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["traces", folder]:
            sys.exit(not traces(Path(folder)))
        case ["survey", *folders] if folders:
            sys.exit(not survey([Path(folder) for folder in folders]))
        case _:
            sys.exit(__doc__)
