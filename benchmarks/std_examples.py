#!/usr/bin/env python3
"""Analyses the examples in the documentation of `core`, `alloc` and the primitive types. GCA names the program.

usage: std_examples.py [EVERY]

Each example runs to its end, so a panic after it must be an alarm, and none of its own checks may be red. One that gca
judges otherwise is compiled and run to settle it. With EVERY, only one in so many is taken. Needs `rust-docs`.
"""

import html
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from measure import GCA

BATCH_SIZE: int = 40
SECONDS: int = 120
MESSAGE: str = "after the example"
APPENDED: str = f'\npub fn after() {{ let _ = main();\npanic!("{MESSAGE}") }}'
# An example that is meant to fail has another class. The link to the playground also has its hidden lines.
EXAMPLE: re.Pattern[str] = re.compile(r'<div class="example-wrap">(?:(?!</div>).)*?test-arrow[^>]*href="([^"]+)"', re.DOTALL)


def examples(patterns: list[str]) -> set[str]:
    sysroot = subprocess.run(["rustc", "--print", "sysroot"], capture_output=True, text=True, check=True).stdout
    root = Path(sysroot.strip(), "share/doc/rust/html")
    pages = [page for pattern in patterns for page in root.glob(pattern)]
    portable = (page for page in pages if "arch" not in page.parts)
    links = {link for page in portable for link in EXAMPLE.findall(page.read_text())}
    codes = {parse_qs(urlsplit(html.unescape(link)).query)["code"][0] for link in links}
    return {code for code in codes if "#![feature" not in code and "fn main" in code}


def really_ends(code: str) -> bool:
    program = code.replace("fn main", "fn example") + f'\nfn main() {{ let _ = example(); print!("{MESSAGE}") }}'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "example.rs").write_text(program)
        command = f"rustc --edition=2021 -Awarnings example.rs && timeout {SECONDS} ./example"
        printed = subprocess.run(command, shell=True, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL).stdout
    return printed.endswith(MESSAGE.encode())


def fate(code: str, checks: list[dict[str, str | int]]) -> str:
    last_line = (code + APPENDED).count("\n") + 1
    is_reached = any(check["line"] == last_line and check["verdict"] == "unproven" for check in checks)
    if not is_reached or any(check["verdict"] == "fails" for check in checks):
        # No run can settle undefined behaviour, which some examples show on purpose.
        if any(check["kind"] == "pointer" and check["verdict"] == "fails" for check in checks):
            print(f"TO BE READ: an invalid access\n{code}\n", flush=True)
            return "stops at an invalid access"
        if not really_ends(code):
            return "does not end"
        print(f"WRONG: {'a red check' if is_reached else 'the panic is not reached'}\n{code}\n", flush=True)
        return "wrong"
    alarms = [check for check in checks if check["verdict"] == "unproven" and check["line"] != last_line]
    if any(check["kind"] in ("call", "unsupported") for check in alarms):
        return "reached, with unseen code"
    return "reached, with orange checks" if alarms else "reached, and proven"


def fates(codes: list[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        for index, code in enumerate(codes):
            Path(folder, f"example{index}.rs").write_text(code + APPENDED)
        command = ["timeout", str(SECONDS), GCA, "analyze", ".", "--threads", "1", "--json", "report.json"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if run.returncode in (0, 1):
            checks = json.loads(Path(folder, "report.json").read_text())["checks"]
            in_file = [[check for check in checks if check["file"] == f"example{index}.rs"] for index in range(len(codes))]
            return [fate(code, its_checks) for code, its_checks in zip(codes, in_file)]
    if len(codes) > 1:
        return fates(codes[: len(codes) // 2]) + fates(codes[len(codes) // 2 :])
    print(f"REFUSED: {run.stderr}{codes[0]}\n", flush=True)
    return ["refused"]


def all_are_right(library: str, codes: set[str], every: int) -> bool:
    chosen = sorted(codes)[::every]
    batches = [chosen[start : start + BATCH_SIZE] for start in range(0, len(chosen), BATCH_SIZE)]
    with ThreadPoolExecutor(2) as pool:
        counts = Counter(name for batch in pool.map(fates, batches) for name in batch)
    print(f"{library}, {len(chosen)} examples: {dict(counts.most_common())}", flush=True)
    return bool(chosen) and counts["wrong"] == 0


if __name__ == "__main__":
    every = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    of_core = examples(["core/**/*.html"])
    others = examples(["alloc/**/*.html", "std/primitive.*.html"]) - of_core
    outcomes = [all_are_right("core", of_core, every), all_are_right("alloc and std", others, every)]
    sys.exit(not all(outcomes))
