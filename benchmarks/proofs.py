#!/usr/bin/env python3
"""Measures the prover. GCA names the program.

usage: proofs.py witnesses PATH...   the share of alarms that get a replayed witness
       proofs.py requirements        each scenario of the corpus, and the experiments on `doors`
       proofs.py testgen             the corpus, starting from no vectors
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

CORPUS: Path = Path(__file__).resolve().parent.parent / "corpus"
PANICS: set[str] = {"overflow", "division-by-zero", "out-of-bounds", "shift", "panic"}


def gca(scratch: Path, *arguments: str | Path) -> tuple[dict[str, Any], float]:
    """The report, and the seconds that it took."""
    start: float = time.monotonic()
    command: list[str | Path] = [os.environ.get("GCA", "gca"), *arguments, "--json", scratch / "report.json"]
    run: subprocess.CompletedProcess[str] = subprocess.run(command, capture_output=True, text=True)
    if run.returncode > 1:
        sys.exit(run.stderr)
    return json.loads((scratch / "report.json").read_text()), time.monotonic() - start


def witnesses(scratch: Path, paths: list[str]) -> None:
    found: int = 0
    total: int = 0
    for path in paths:
        report, seconds = gca(scratch, "analyze", path, "--witness")
        alarms: list[dict[str, Any]] = [check for check in report["checks"] if check["verdict"] in ("unproven", "fails")]
        lacking: list[dict[str, Any]] = [alarm for alarm in alarms if "witness" not in alarm]
        found, total = found + len(alarms) - len(lacking), total + len(alarms)
        proven: int = sum("proof" in check for check in report["checks"])
        print(f"{path}: {len(alarms) - len(lacking)} of {len(alarms)}, {proven} proven, {seconds:.1f} s", *report["warnings"])
        for alarm in lacking:
            print(f"    none for {alarm['kind']} at line {alarm['line']}{'' if alarm['kind'] in PANICS else ', which is no panic'}")
    print(f"{found} of {total} alarms have a witness")


def show(title: str, report: dict[str, Any]) -> None:
    for proof in report["proofs"]["requirements"]:
        print(f"{title:<24}{proof['id']:<8}{proof['result']:<11}{proof['seconds']:6.2f} s{proof['bytes'] / 1e6:6.0f} MB  {proof['detail']}")


def requirements(scratch: Path) -> None:
    for feature in sorted(CORPUS.glob("*/requirements.feature")):
        show(feature.parent.name, gca(scratch, "prove", feature.parent)[0])
    show("doors, with no mend", gca(scratch, "prove", CORPUS / "doors", "--requirements", CORPUS / "doors/livelock.feature")[0])
    chart: str = (CORPUS / "doors/model/doors.chart").read_text()
    for guard in (" && position == Report.IsClosed", " [position != Report.IsLocked]"):
        assert chart.count(guard) == 1
        chart = chart.replace(guard, "")
    (scratch / "doors.chart").write_text(chart)
    for title, given in (("doors, with no guards", ""), ("and no passenger", "Given always not passenger_present\n")):
        scenario: str = f"{given}When running\nThen left_door is IsLocked and right_door is IsLocked\n"
        (scratch / "requirements.feature").write_text(f"Feature: Doors\n@DOOR-2\nScenario: No open door\n{scenario}")
        show(title, gca(scratch, "prove", scratch / "doors.chart")[0])


def testgen(scratch: Path) -> None:
    for feature in sorted(CORPUS.glob("*/requirements.feature")):
        copy: Path = shutil.copytree(feature.parent, scratch / feature.parent.name, ignore=shutil.ignore_patterns("vectors"))
        report, seconds = gca(scratch, "testgen", copy)
        tallies: list[str] = [
            "{} {covered} covered, {unreachable} refuted, {uncovered} open".format(metric, **report["coverage"]["summary"][metric])
            for metric in ("branch", "mcdc")
        ]
        print(f"{copy.name:<16}{seconds:6.1f} s, {len(report['coverage']['runs'])} vectors; {'; '.join(tallies)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        match sys.argv[1:]:
            case ["witnesses", *paths]:
                witnesses(Path(scratch), paths)
            case ["requirements"]:
                requirements(Path(scratch))
            case ["testgen"]:
                testgen(Path(scratch))
            case _:
                sys.exit(__doc__)


if __name__ == "__main__":
    main()
