#!/usr/bin/env python3
"""Runs gca beside its peers, and beside itself, and prints the ratios. GCA names the program.

usage: peers.py FOLDER [rustc|cargo|eva|size|threads|cache]...

FOLDER has `controller-116k/lib.rs`, and `controller-12k/` with `lib.rs` and `twin.c`. Eva needs `frama-c`.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import GCA, Command, Usage, finished, vendored

ROUNDS: int = 3
PARTS: int = 32
CORPUS: Path = Path(__file__).resolve().parent.parent / "corpus"


def compare(title: str, runs: dict[str, Callable[[], Usage]]) -> None:
    """The runs take turns, and each is held to the first."""
    rounds: list[list[Usage]] = [[run() for run in runs.values()] for _ in range(ROUNDS)]
    best: list[Usage] = [min(usages) for usages in zip(*rounds)]
    print(title)
    for name, usage in zip(runs, best):
        print(f"  {name:<26}{usage}{usage.seconds / best[0].seconds:8.3f}{usage.megabytes / best[0].megabytes:7.2f}", flush=True)


def analysis(scratch: Path, path: Path, *flags: str | Path, is_safe: bool = False) -> Callable[[], Usage]:
    def run() -> Usage:
        usage: Usage = finished([GCA, "analyze", path, *flags], scratch)
        if is_safe and usage.status != 0:
            sys.exit(f"{path} has a false alarm")
        return usage

    return run


def reports(scratch: Path) -> list[bytes]:
    return [(scratch / "gca-report" / name).read_bytes() for name in ("report.json", "index.html")]


def rustc(inputs: Path, scratch: Path) -> None:
    root: Path = inputs / "controller-116k/lib.rs"
    pages: str = subprocess.run([GCA, "rules", "--all"], capture_output=True, text=True, check=True).stdout
    rules: list[str] = re.findall(r"^## `?([a-z-]+)`?$", pages, re.MULTILINE)
    assert rules
    (scratch / "no-rules.toml").write_text("[rules.levels]\n" + "".join(f'{rule} = "off"\n' for rule in rules))
    check: Command = ["rustc", "--edition=2021", "--crate-type=lib", "--emit=metadata", "-Awarnings", root]
    runs: dict[str, Callable[[], Usage]] = {
        "rustc --emit=metadata": lambda: finished(check, scratch),
        "gca": analysis(scratch, root, is_safe=True),
        "gca, with every rule off": analysis(scratch, root, "--config", "no-rules.toml", is_safe=True),
    }
    compare("controller-116k", runs)


def fiat(scratch: Path) -> tuple[Path, Path]:
    """The crate, and the configuration with its bounds."""
    crate: Path = vendored(scratch / "published", ["fiat-crypto@=0.3.0"]) / "fiat-crypto"
    (scratch / "bounds.toml").write_bytes(subprocess.check_output([Path(__file__).with_name("fiat_bounds.py"), crate]))
    return crate, scratch / "bounds.toml"


def cargo(_: Path, scratch: Path) -> None:
    crate, bounds = fiat(scratch)

    def check() -> Usage:
        shutil.rmtree(scratch / "target", ignore_errors=True)
        return finished(["cargo", "check", "--manifest-path", crate / "Cargo.toml", "--target-dir", "target"], scratch)

    bounded: Callable[[], Usage] = analysis(scratch, crate, "--config", bounds)
    compare("fiat-crypto", {"cargo check": check, "gca": analysis(scratch, crate), "gca, with its bounds": bounded})


def eva(inputs: Path, scratch: Path) -> None:
    folder: Path = inputs / "controller-12k"
    peer: Usage = finished(["frama-c", "-machdep", "gcc_x86_64", folder / "twin.c", "-eva", "-eva-domains", "octagon"], scratch)
    compare("controller-12k", {"gca": analysis(scratch, folder, is_safe=True), "Eva, in one run": lambda: peer})


def tenfold(code: str) -> str:
    """One controller with ten times the machines."""
    start: int = code.index("#[derive(Default)] pub struct Ctl")
    machines, top = code[code.index("\n") : start], code[start:]
    count: int = machines.count("\nfn step")

    def copies(text: str) -> str:
        return "".join(re.sub(r"\b(T|M|m|step)(\d+)\b", lambda name: f"{name[1]}{int(name[2]) + copy * count}", text) for copy in range(10))

    return "#![no_std]" + copies(machines) + re.sub(r"(?m)(^  (m|step)\d+\b.*\n)+", lambda lines: copies(lines[0]), top)


def size(inputs: Path, scratch: Path) -> None:
    root: Path = inputs / "controller-116k/lib.rs"
    (scratch / "lib.rs").write_text(tenfold(root.read_text()))
    large: Callable[[], Usage] = analysis(scratch, scratch / "lib.rs", is_safe=True)
    compare("size", {"controller-116k": analysis(scratch, root, is_safe=True), "ten times as much": large})


def many_files(inputs: Path, scratch: Path) -> dict[str, Path]:
    """From a folder in which reading and writing take most of the time, to one in which alarms keep the analysis busy."""
    folders: dict[str, Path] = {}
    sources: dict[str, Path] = {
        "controller-12k": inputs / "controller-12k/lib.rs",
        "metro-atp": CORPUS / "metro-atp/generated/lib.rs",
        "balise-lexer": CORPUS / "balise-lexer/generated/telegram.rs",
    }
    for name, source in sources.items():
        folder: Path = folders.setdefault(f"{PARTS} modules like {name}", scratch / name)
        folder.mkdir()
        (folder / "lib.rs").write_text("".join(f"pub mod part{part};\n" for part in range(PARTS)))
        for part in range(PARTS):
            # With equal modules, one could take another's result from the cache.
            unique: str = f"pub fn number() -> u8 {{ {part} + 1 }}\n"
            (folder / f"part{part}.rs").write_text(source.read_text().replace("#![no_std]", "") + unique)
    return folders


def threads(inputs: Path, scratch: Path) -> None:
    for title, folder in many_files(inputs, scratch).items():
        compare(title, {f"--threads {count}": analysis(scratch, folder, "--threads", count) for count in "21"})
        alone: list[bytes] = reports(scratch)
        analysis(scratch, folder, "--threads", "2")()
        assert reports(scratch) == alone


def cache(inputs: Path, scratch: Path) -> None:
    for title, folder in many_files(inputs, scratch).items():
        code: str = (folder / "part0.rs").read_text()
        changed: str = re.sub(r"(pub fn .*\{)", r"\1 let _ = 1u8 + 1;", code, count=1)
        assert changed != code

        def run(text: str) -> Usage:
            (folder / "part0.rs").write_text(text)
            if text == code:
                shutil.rmtree(scratch / "cache", ignore_errors=True)
            return analysis(scratch, folder, "--cache", "cache")()

        compare(title, {"first run": lambda: run(code), "after one change": lambda: run(changed)})
        warm: list[bytes] = reports(scratch)
        analysis(scratch, folder)()
        assert reports(scratch) == warm


BENCHMARKS: dict[str, Callable[[Path, Path], None]] = {benchmark.__name__: benchmark for benchmark in (rustc, cargo, eva, size, threads, cache)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(BENCHMARKS):
        sys.exit(__doc__)
    print(f"{'':<28}{'time':>9}{'memory':>9}{'ratios':>15}")
    for name in sys.argv[2:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as scratch:
            BENCHMARKS[name](Path(sys.argv[1]).resolve(), Path(scratch))
