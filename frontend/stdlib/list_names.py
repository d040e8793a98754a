#!/usr/bin/env python3
"""Writes standard_names.txt from the documentation in the toolchain: what the real library has, modelled or not.

usage: frontend/stdlib/list_names.py
"""
import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

LIBRARIES = ["core", "alloc", "std"]
PRIMITIVES = "array bool char f32 f64 i8 i16 i32 i64 i128 isize slice str u8 u16 u32 u64 u128 usize".split()
# These have tens of thousands of names, and nothing that a prelude has.
SKIPPED = {"arch", "intrinsics", "simd"}
MEMBER = r'id="(?:method|tymethod|associatedconstant)\.(\w+?)(?:-\d+)?"'


def members(page: Path, start: str, ends: list[str]) -> set[str]:
    text = page.read_text().partition(start)[2]
    for end in ends:
        text = text.partition(f'id="{end}')[0]
    return set(re.findall(MEMBER, text))


def module_names(folder: Path) -> set[str]:
    kinds = json.loads(next(folder.glob("sidebar-items*.js")).read_text().partition("=")[2].strip().rstrip(";"))
    entries = [entry for kind, listed in kinds.items() if kind not in ("keyword", "primitive") for entry in listed]
    names = {entry if isinstance(entry, str) else entry[0] for entry in entries}
    return names | set(re.findall(r'id="reexport\.(\w+)"', (folder / "index.html").read_text()))


def main() -> None:
    sysroot = subprocess.run(["rustc", "--print=sysroot"], capture_output=True, text=True, check=True).stdout
    docs = Path(sysroot.strip(), "share/doc/rust/html")
    lines: dict[str, set[str]] = defaultdict(set)
    for library in LIBRARIES:
        for sidebar in (docs / library).rglob("sidebar-items*.js"):
            folder = sidebar.parent
            if SKIPPED & set(folder.relative_to(docs).parts):
                continue
            lines[f"module {'core' if folder.name in LIBRARIES else folder.name}"] |= module_names(folder)
            for page in folder.glob("trait.*.html"):
                lines[f"trait {page.name.split('.')[1]}"] |= members(page, "<main", ["foreign-impls", "implementors"])
    for name in PRIMITIVES:
        of = lambda library: members(docs / library / f"primitive.{name}.html", 'id="implementations-list"', ["deref-methods", "trait-implementations"])
        lines[f"core {name}"] = of("core")
        # `alloc` has no pages for primitives. All that `core` lacks of slices and text comes from it.
        lines[f"{'alloc' if name in ('slice', 'str') else 'std'} {name}"] = of("std") - of("core")
    text = "".join(f"{key} {' '.join(sorted(names))}\n" for key, names in sorted(lines.items()) if names)
    Path(__file__).with_name("standard_names.txt").write_text(text)


if __name__ == "__main__":
    main()
