#!/usr/bin/env python3
"""Prints a gca.toml with the input bounds that fiat-crypto states in its comments.

usage: fiat_bounds.py FOLDER_OF_THE_CRATE
"""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

BOUND: re.Pattern[str] = re.compile(r"\[(-?0x\w+) ~> (-?0x\w+)\]")
TYPE: re.Pattern[str] = re.compile(r"/\*\* Bounds: (.*) \*/\n.*\npub struct (\w+)")
FUNCTION: re.Pattern[str] = re.compile(r"/// Input Bounds:\n((?:///   .*\n)+)(?:///.*\n|#.*\n)*pub const fn (\w+)")


def inputs(name: str, bounds: str) -> Iterator[str]:
    for index, (least, most) in enumerate(BOUND.findall(bounds)):
        element: str = f"[{index}]" if bounds.startswith("[[") else ""
        yield f'[[input]]\nname = "{name}{element}"\nmin = "{least}"\nmax = "{most}"\n'


def of_module(path: Path) -> Iterator[str]:
    text: str = path.read_text(encoding="utf-8")
    for bounds, name in TYPE.findall(text):
        yield from inputs(f"{path.stem}::{name}.0", bounds)
        # The operator `[]` has the bound of the array that it wraps.
        for method in ("index", "index_mut"):
            yield from inputs(f"{path.stem}::{name}::{method}.index", f"[0x0 ~> {bounds.count('~>') - 1:#x}]")
    for lines, name in FUNCTION.findall(text):
        for parameter, bounds in re.findall(r"(\w+): (.*)", lines):
            yield from inputs(f"{path.stem}::{name}.{parameter}", bounds)


def main() -> None:
    for path in sorted(Path(sys.argv[1], "src").glob("*.rs")):
        print("\n".join(of_module(path)))


if __name__ == "__main__":
    main()
