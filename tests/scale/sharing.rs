//! Threads and the cache.

use crate::support::{Run, assert_says, edit, gca, project};
use std::path::PathBuf;
use tempfile::TempDir;

const FILES: [(&str, &str); 6] = [
    ("code/lib.rs", "pub mod counter; pub mod reader; pub mod table; pub mod writer; mod helpers;"),
    (
        "code/helpers.rs",
        "pub const LIMIT: u8 = 9; pub static mut SHARED: usize = 0; pub type Word = u8;\n\
        pub fn next(x: Word) -> Word { x + 1 }\n",
    ),
    (
        "code/counter.rs",
        "use crate::helpers::*;\n#[derive(Default)] pub struct Counter { n: Word }\nimpl \
         Counter { pub fn step(&mut self) -> u8 { if self.n < LIMIT \
         { self.n = next(self.n) } self.n * 25 } }\n",
    ),
    (
        "code/table.rs",
        "static T: [usize; 2] = [0, 1];\npub fn look(x: bool) -> usize \
         { T[T[x as usize]] }\npub fn half(x: u8) -> u8 { x / 2 + 1 }",
    ),
    (
        "code/reader.rs",
        "pub fn read(all: &[u8; 4]) -> u8 { all[unsafe { crate::helpers::SHARED }] }",
    ),
    ("code/writer.rs", "pub fn write() { unsafe { crate::helpers::SHARED = 3 } }"),
];

/// Each makes a check fail that is written elsewhere.
const CHANGES: [(&str, &str, &str, &str); 7] = [
    ("code/helpers.rs", "LIMIT: u8 = 9", "LIMIT: u8 = 11", "counter.rs:3 overflow"),
    ("code/helpers.rs", "x + 1", "x + 4", "counter.rs:3 overflow"),
    ("code/helpers.rs", "usize = 0", "usize = 4", "reader.rs:1 out-of-bounds"),
    ("code/writer.rs", "= 3", "= 4", "reader.rs:1 out-of-bounds"),
    ("code/counter.rs", "{ n:", "{ pub n:", "counter.rs:3 overflow"),
    ("code/table.rs", "[0, 1]", "[0, 2]", "table.rs:2 out-of-bounds"),
    ("code/table.rs", "x / 2 + 1", "crate::helpers::next(x)", "helpers.rs:2 overflow"),
];

fn analysed(folder: &TempDir, flags: &[&str]) -> (Run, Vec<u8>) {
    let run = gca(folder.path(), &[&["analyze", "code"], flags].concat());
    let read = |name: &str| std::fs::read(folder.path().join("gca-report").join(name)).unwrap();
    let bytes = [read("report.json"), read("index.html"), run.stdout.clone().into_bytes()].concat();
    (run, bytes)
}

fn stored(folder: &TempDir) -> Vec<PathBuf> {
    folder.path().join("cache").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn threads_change_no_byte() {
    let folder = project(&FILES);
    CHANGES[2..].iter().for_each(|(file, old, new, _)| edit(&folder, file, old, new));
    let (run, alone) = analysed(&folder, &["--threads", "1"]);
    assert_eq!(run.alarms().len(), 4, "{}", run.stdout);
    assert!(["2", "7"].iter().all(|count| analysed(&folder, &["--threads", count]).1 == alone));
}

#[test]
fn a_cached_run_sees_each_change_and_equals_a_cold_one() {
    let folder = project(&FILES);
    assert_says(&analysed(&folder, &["--cache", "cache"]).0, 0, "proven");
    for (file, old, new, alarm) in CHANGES {
        edit(&folder, file, old, new);
        let (run, warm) = analysed(&folder, &["--cache", "cache"]);
        assert_eq!(run.alarms(), [alarm], "{new}");
        assert!(warm == analysed(&folder, &[]).1, "{new}");
        std::fs::write(
            folder.path().join(file),
            FILES.iter().find(|&&(name, _)| name == file).unwrap().1,
        )
        .unwrap();
    }
}

#[test]
fn only_what_has_changed_is_analysed_again() {
    let folder = project(&FILES);
    analysed(&folder, &["--cache", "cache"]);
    let units = stored(&folder).len();
    edit(&folder, "code/counter.rs", "use crate", "// Moves every line.\n\nuse crate");
    edit(
        &folder,
        "code/counter.rs",
        "self.n * 25",
        "let _ = ([0u8; 4], [0usize; 2], &[0u8; 4]); self.n * 24",
    );
    assert!(analysed(&folder, &["--cache", "cache"]).1 == analysed(&folder, &[]).1);
    assert!(
        units >= 3 && stored(&folder).len() == units + 1,
        "{units}, then {}",
        stored(&folder).len()
    );
}

#[test]
fn settings_are_part_of_the_question() {
    let folder = project(&[(
        "code/lib.rs",
        "pub fn f(x: u8) -> u8 { x + 1 }\npub fn g(x: u32) -> usize { x as usize + 1 }",
    )]);
    let range = |max: u8| format!("[[input]]\nname = 'f.x'\nmin = 0\nmax = {max}\n");
    for (settings, alarms) in
        [(range(9), 0), (range(255), 1), (range(9) + "[build]\npointer-width = 32", 1)]
    {
        std::fs::write(folder.path().join("code/gca.toml"), &settings).unwrap();
        assert_eq!(analysed(&folder, &["--cache", "cache"]).0.alarms().len(), alarms, "{settings}");
    }
}

#[test]
fn a_damaged_cache_is_ignored() {
    let folder = project(&FILES);
    edit(&folder, CHANGES[0].0, CHANGES[0].1, CHANGES[0].2);
    let cold = analysed(&folder, &["--cache", "cache"]).1;
    let files = stored(&folder);
    let whole: Vec<Vec<u8>> = files.iter().map(|file| std::fs::read(file).unwrap()).collect();
    let damages: [&dyn Fn(usize) -> Vec<u8>; 4] = [
        &|_| Vec::new(),
        &|index| whole[index][..whole[index].len() - 3].to_vec(),
        &|index| {
            whole[index]
                .iter()
                .enumerate()
                .map(|(at, &byte)| if at > 64 && byte == 1 { 0 } else { byte })
                .collect()
        },
        &|index| whole[(index + 1) % whole.len()].clone(),
    ];
    for damage in damages {
        files
            .iter()
            .enumerate()
            .for_each(|(index, file)| std::fs::write(file, damage(index)).unwrap());
        assert!(analysed(&folder, &["--cache", "cache"]).1 == cold);
    }
    assert_says(
        &gca(folder.path(), &["analyze", "code", "--cache", "code/lib.rs"]),
        2,
        "cannot be used as a cache",
    );
}

#[test]
fn the_order_of_other_modules_is_no_part_of_an_answer() {
    // How far widening goes here depends on which function runs first.
    let statics =
        "static mut A: u8 = 0; static mut B: u8 = 0; pub fn b() { unsafe { B = B / 2 + 73 } }
        pub fn a() { unsafe { A = B / 2 + 4 } } pub fn raise() { unsafe { if A < 53 { A += 8 } } }
        pub fn next() -> u8 { unsafe { A + 1 } }";
    let folder = project(&[
        ("code/lib.rs", "pub mod a; pub mod b;"),
        ("code/a.rs", statics),
        ("code/b.rs", "pub fn f() {}"),
    ]);
    analysed(&folder, &["--cache", "cache"]);
    edit(&folder, "code/lib.rs", "a; pub mod b;", "b; pub mod a;");
    assert!(analysed(&folder, &["--cache", "cache"]).1 == analysed(&folder, &[]).1);
}
