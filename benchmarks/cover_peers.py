#!/usr/bin/env python3
"""Runs the tests of published crates plainly and under `gca cover`, and holds gca's counts to those of llvm-cov.

It needs `genhtml`, and `llvm-cov` and `llvm-profdata` of rustc's LLVM version, such as `llvm-cov-22`.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
CRATES: dict[str, str] = {"fiat-crypto": "0.3.0", "regex-syntax": "0.8.8", "semver": "1.0.27", "ttf-parser": "0.25.1"}
TESTS: list[str] = ["cargo", "test", "--lib", "--tests", "--no-fail-fast"]
# llvm-cov derives most counts from others, and so counts what a panic has kept from running.
NO_PANICS: list[str] = ["--", "-Zunstable-options", "--exclude-should-panic"]

Span = tuple[str, int, int, int, int]


def run(command: list[str | Path], folder: Path, check: bool = True, **variables: str) -> str:
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    if check and done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def results(output: str) -> Counter[str]:
    """Each test with its result. A documentation test's name holds its line."""
    return Counter(re.findall(r"^test (.* \.\.\. \w+)", output, re.MULTILINE))


def llvm_counts(package: Path, scratch: Path) -> dict[Span, tuple[int, int]]:
    version: str = re.findall(r"LLVM version: (\d+)", run(["rustc", "-vV"], package))[0]
    flags: dict[str, str] = {
        "RUSTC_BOOTSTRAP": "1",
        "RUSTFLAGS": "-Cinstrument-coverage -Zcoverage-options=condition --cap-lints=allow",
        "CARGO_TARGET_DIR": str(scratch / "target"),
    }
    built: str = run([*TESTS, "--no-run", "--message-format=json"], package, LLVM_PROFILE_FILE=os.devnull, **flags)
    programs: list[str] = [path for line in built.splitlines() if (path := json.loads(line).get("executable"))]
    run([*TESTS, *NO_PANICS], package, check=False, LLVM_PROFILE_FILE=str(scratch / "%p.profraw"), RUST_TEST_THREADS="1", **flags)
    run([f"llvm-profdata-{version}", "merge", *scratch.glob("*.profraw"), "-o", "merged"], scratch)
    objects: list[str] = [word for path in programs for word in ("-object", path)]
    exported: str = run([f"llvm-cov-{version}", "export", "-instr-profile=merged", *objects], scratch)
    counts: dict[Span, tuple[int, int]] = {}
    for file in json.loads(exported)["data"][0]["files"]:
        # Each instance of a generic function has its own.
        for *place, true, false, _, _, _ in file["branches"]:
            span: Span = (os.path.relpath(file["filename"], package), *place)
            before: tuple[int, int] = counts.get(span, (0, 0))
            counts[span] = (before[0] + true, before[1] + false)
    return counts


def gca_counts(report: Path) -> dict[Span, tuple[int, int]]:
    """llvm-cov counts the operand of a `!`, and the pattern of a `let`."""
    counts: dict[Span, tuple[int, int]] = {}
    for file in json.loads(report.read_text())["coverage"]["files"]:
        for condition in (condition for decision in file["decisions"] for condition in decision["conditions"]):
            if "false" not in condition or condition["true"]["status"] == "not-measured":
                continue
            values: tuple[int, int] = (condition["true"]["count"], condition["false"]["count"])
            line, column, end = condition["line"], condition["column"], (condition["end_line"], condition["end_column"])
            if pattern := re.match(r"let (.*?) = ", condition["text"]):
                column, end = column + 4, (line, column + 4 + len(pattern[1]))
            elif condition["text"].startswith("!"):
                column, values = column + 1, (values[1], values[0])
            counts[(file["path"], line, column, *end)] = values
    return counts


def compare(gca: Path, package: Path, scratch: Path) -> bool:
    cover: list[str | Path] = [gca, "cover", package, "--no-analysis", "--work", scratch / "work"]
    plain: str = run(["cargo", "test", "--no-fail-fast"], package, check=False, CARGO_TARGET_DIR=str(scratch / "plain"))
    probed: str = run([*cover, "--lcov", "lcov"], scratch, check=False)
    run(["genhtml", "--branch-coverage", "--output-directory", "html", "lcov"], scratch)
    run([*cover, "--json", "report.json", "--", *TESTS, *NO_PANICS], scratch, check=False, RUSTC_BOOTSTRAP="1")
    ours, other = gca_counts(scratch / "report.json"), llvm_counts(package, scratch)
    shared: list[Span] = sorted(ours.keys() & other.keys())
    differing: list[Span] = [span for span in shared if ours[span] != other[span]]
    is_same: bool = results(plain) == results(probed)
    print(f"{package.name:<14}{results(plain).total():>7}{'yes' if is_same else 'NO':>14}{len(shared):>12}{len(differing):>11}")
    for span in differing:
        print(f"  {span}: gca {ours[span]}, llvm-cov {other[span]}")
    return is_same and not differing


def main() -> None:
    gca: Path = Path(os.environ.get("GCA", ROOT / "target/release/gca"))
    if "GCA" not in os.environ:
        run(["cargo", "build", "--release"], ROOT)
    with tempfile.TemporaryDirectory() as name:
        scratch: Path = Path(name).resolve()
        run(["cargo", "init", "--vcs=none", "--name=published"], scratch)
        run(["cargo", "add", *(f"{crate}@={version}" for crate, version in CRATES.items())], scratch)
        run(["cargo", "vendor"], scratch)
        print(f"{'crate':<14}{'tests':>7}{'same results':>14}{'conditions':>12}{'differing':>11}")
        agreed: list[bool] = [compare(gca, scratch / "vendor" / crate, Path(tempfile.mkdtemp(dir=scratch))) for crate in CRATES]
    sys.exit(0 if all(agreed) else 1)


if __name__ == "__main__":
    main()
