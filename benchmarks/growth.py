#!/usr/bin/env python3
"""Prints how time and memory grow as one dimension of the input does. GCA names the program.

usage: growth.py [AXIS...]
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import GCA, Command, Usage, finished


def each(count: int, line: Callable[[int], str]) -> str:
    return "".join(line(index) + "\n" for index in range(count))


def states(count: int) -> str:
    arms: str = each(
        count,
        lambda state: f"{state} => {{ if s.timer < 50 {{ s.timer += 1; }} s.out = s.timer * {state % 9} + x as i32;\n"
        f"if x > {state % 100} && s.timer >= {state % 40} {{ s.state = {(state + 1) % count}; s.timer = 0; }} }}",
    )
    head: str = "#[derive(Default)] pub struct S { state: u32, timer: i32, out: i32 }\n"
    return head + f"pub fn step(s: &mut S, x: i16) {{ match s.state {{\n{arms}_ => s.state = 0 }} }}"


def lines(count: int) -> str:
    body: str = each(count, lambda line: f"let v{line + 1} = if v{line} > {line % 999} {{ v{line} / 2 }} else {{ v{line} + x }};")
    return f"pub fn f(x: i16) -> i32 {{ let (v0, x) = (0i32, x as i32 & 255);\n{body}v{count} }}"


def fields(count: int) -> str:
    head: str = f"#[derive(Default)] pub struct S {{\n{each(count, lambda field: f'f{field}: u8,')}}}\n"
    body: str = each(count, lambda field: f"if on && s.f{field} < {field % 200 + 1} {{ s.f{field} += 1; }}")
    return head + f"pub fn step(s: &mut S, on: bool) {{\n{body}}}"


def elements(count: int) -> str:
    return (
        f"static T: [u16; {count}] = [{each(count, lambda index: f'{index * 7 % 1000},')}];\n"
        f"pub fn f(all: &mut [u16; {count}]) {{ for i in 0..{count} {{ all[i] = T[i] + T[T[i] as usize]; }} }}"
    )


def loops(count: int) -> str:
    heads: str = each(count, lambda depth: f"for i{depth} in 0..n {{ if sum < 1000 {{ sum += i{depth} as u32; }}")
    return f"pub fn f(n: u8) -> u32 {{ let mut sum = 0;\n{heads}{'}' * count} sum }}"


def calls(count: int) -> str:
    chain: str = each(count, lambda depth: f"fn f{depth}(x: u32) -> u32 {{ f{depth + 1}(x + 1) + 1 }}")
    return chain + f"fn f{count}(x: u32) -> u32 {{ x }}\npub fn f(x: u8) -> u32 {{ f0(x as u32) }}"


def rows(count: int) -> str:
    return "point_received,authorised_speed,standstill,icon_pressed\n" + each(
        count, lambda row: f"{int(row % 500 == 0)},{row % 3 * 40},{row // 100 % 2},{row // 90 % 2}"
    )


AXES: dict[str, tuple[Callable[[int], str], list[int]]] = {
    "states": (states, [100, 1000, 10_000]),
    "lines": (lines, [100, 1000, 10_000]),
    "fields": (fields, [100, 1000, 10_000]),
    "elements": (elements, [1000, 10_000, 100_000]),
    "loops": (loops, [3, 10, 30]),
    "calls": (calls, [100, 1000, 10_000]),
    "rows": (rows, [10_000, 100_000, 1_000_000]),
}


def main(axes: list[str], scratch: Path) -> None:
    for axis in axes:
        text, sizes = AXES[axis]
        for size in sizes:
            file: Path = scratch / ("vector.csv" if axis == "rows" else "lib.rs")
            file.write_text(text(size))
            study: Path = Path(__file__).resolve().parent.parent / "corpus/train-trip"
            command: Command = ["model", "cover", study, "--vectors", file] if axis == "rows" else ["analyze", file]
            usage: Usage = finished([GCA, *command], scratch)
            print(f"{axis:<10}{size:>9}{usage}{'  with alarms' * usage.status}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1:] or list(AXES), Path(folder))
