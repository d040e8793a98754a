//! Counts through threads, panics, processes, saved files and dumps.

use crate::support::{gca, project};
use crate::{MANIFEST, list};
use std::process::Command;

const PARITY: &str = "pub fn parity(x: u32) -> u32 { if x % 2 == 0 { 0 } else { 1 } }\n";

#[test]
fn threads_lose_no_count_and_tests_are_named() {
    let tests = "#[test] fn crowd() { std::thread::scope(|s| for _ in 0..8 { s.spawn(|| for x in 0..100_000 { subject::parity(x); }); }); }
        #[test] fn succession() { for _ in 0..300 { std::thread::spawn(|| subject::parity(0)).join().unwrap(); } }
        mod odd { #[test] fn fails() { subject::parity(1); panic!() } }";
    let source = format!("/// ```\n/// subject::parity(1);\n/// ```\n{PARITY}");
    let folder =
        project(&[("Cargo.toml", MANIFEST), ("src/lib.rs", &source), ("tests/t.rs", tests)]);
    let run = gca(folder.path(), &["cover", "."]).expect(1);
    assert_eq!(run.counts("if x"), [400_300, 400_002]);
    assert_eq!(
        run.tests_of(&run.decision("if x")["outcomes"][1]),
        ["cargo test (main thread)", "cargo test (unnamed threads)", "odd::fails"]
    );
}

#[test]
fn counts_outlive_an_abort_and_probes_use_no_heap() {
    let main = "struct Refusing; static IS_CLOSED: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
        unsafe impl std::alloc::GlobalAlloc for Refusing {
            unsafe fn alloc(&self, layout: std::alloc::Layout) -> *mut u8 {
                if IS_CLOSED.load(std::sync::atomic::Ordering::SeqCst) { std::process::exit(3) }
                std::alloc::System.alloc(layout)
            }
            unsafe fn dealloc(&self, _: *mut u8, _: std::alloc::Layout) {}
        }
        #[global_allocator] static HEAP: Refusing = Refusing;
        #[path = \"measured/parity.rs\"] mod parity;
        fn main() { IS_CLOSED.store(true, std::sync::atomic::Ordering::SeqCst); parity::parity(1); parity::parity(3); std::process::abort() }";
    let folder = project(&[("main.rs", main), ("measured/parity.rs", PARITY)]);
    let run = gca(
        folder.path(),
        &[
            "cover",
            "measured",
            "--",
            "sh",
            "-c",
            "rustc main.rs && { ./main; ./main; [ $? -gt 128 ]; }",
        ],
    )
    .expect(0);
    assert_eq!((run.counts("if x"), run.all("functions").len()), (vec![0, 4], 1));
}

#[test]
fn dumps_and_saved_counts_merge_and_others_are_refused() {
    let board = "fn main() {
        let mut line = b\"booting\\r\\n\".to_vec();
        std::thread::scope(|s| for _ in 0..4 { s.spawn(|| for _ in 0..50_000 { subject::parity(1); }); });
        subject::gca_probes::dump(\"odd\", |bytes| line.extend(bytes));
        subject::parity(3);
        subject::gca_probes::dump(\"\", |bytes| line.extend(bytes));
        std::fs::write(\"../serial.bin\", line).unwrap(); }";
    let source = format!(
        "#![no_std]\n#![forbid(unsafe_code)]\n{PARITY}#[test] fn even() {{ parity(2); }}\n"
    );
    let folder = project(&[
        ("code/lib.rs", &source),
        ("board.rs", board),
        ("windows/lib.rs", &source.replace('\n', "\r\n")),
        ("changed/lib.rs", &source.replace("% 2", "% 3")),
    ]);
    gca(folder.path(), &["instrument", "code", "--out", "copy"]).expect(0);
    let script = "rustc lib.rs --crate-type=lib --crate-name=subject && rustc --edition=2021 \
        ../board.rs --extern subject -L . && ./board";
    assert!(
        Command::new("sh")
            .args(["-c", script])
            .current_dir(folder.path().join("copy"))
            .status()
            .unwrap()
            .success()
    );

    let run = gca(folder.path(), &["cover", "windows", "--counts", "serial.bin"]).expect(0);
    assert_eq!(
        (run.counts("if x"), list(run.coverage(), "tests")),
        (vec![0, 200_001], &["odd".into(), "serial.bin".into()][..])
    );
    gca(
        folder.path(),
        &["cover", "code", "--counts", "serial.bin", "--tests", "--save-counts", "all.bin"],
    )
    .expect(0);
    assert_eq!(
        gca(folder.path(), &["cover", "code", "--counts", "all.bin", "--counts", "serial.bin"])
            .expect(0)
            .counts("if x"),
        [1, 400_002]
    );

    let whole = std::fs::read(folder.path().join("all.bin")).unwrap();
    let changed = |offset: usize| {
        whole
            .iter()
            .enumerate()
            .map(|(index, byte)| byte ^ u8::from(index == offset) << 1)
            .collect::<Vec<u8>>()
    };
    for (code, bytes, flags, message) in [
        ("changed", whole.clone(), &[][..], "other source"),
        ("code", whole.clone(), &["--level", "branch"], "another `--level`"),
        ("code", whole[..whole.len() - 1].to_vec(), &[], "cut short"),
        ("code", changed(whole.len() - 6), &[], "damaged"),
        ("code", changed(8), &[], "have format 3"),
        ("code", Vec::new(), &[], "holds no counts"),
    ] {
        std::fs::write(folder.path().join("bad.bin"), bytes).unwrap();
        let run = gca(folder.path(), &[&["cover", code, "--counts", "bad.bin"], flags].concat())
            .expect(2);
        assert!(run.stderr.contains("bad.bin: ") && run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn counts_are_refused_once_included_data_has_changed() {
    let source = "pub fn is_on() -> bool { include_bytes!(\"table\")[0] == b'1' }\n#[test] fn \
        t() { is_on(); }";
    let folder = project(&[("lib.rs", source), ("table", "1")]);
    gca(folder.path(), &["cover", "lib.rs", "--save-counts", "counts"]).expect(0);
    std::fs::write(folder.path().join("table"), "0").unwrap();
    assert!(
        gca(folder.path(), &["cover", "lib.rs", "--counts", "counts"])
            .expect(2)
            .stderr
            .contains("other source")
    );
}
