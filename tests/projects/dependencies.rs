//! What can fail in a dependency is charged to the user's call.

use crate::support::{Run, analyze, is_alarm, project, text};
use crate::{application, assert_alarms, manifest};
use tempfile::TempDir;

const FROM_FOLDER: &str =
    "[source.crates-io]\nreplace-with = 'ours'\n[source.ours]\ndirectory = 'vendor'";

/// `dep` comes as if from the registry.
pub fn with_dependency(edition: u32, library: &str, code: &str) -> TempDir {
    let files = [
        (".cargo/config.toml", FROM_FOLDER),
        ("vendor/dep/.cargo-checksum.json", "{\"files\":{}}"),
        ("vendor/dep/Cargo.toml", &manifest("dep", "").replace("2021", &edition.to_string())),
        ("vendor/dep/src/lib.rs", library),
    ];
    application("[dependencies]\ndep = '1'", code, &files)
}

#[track_caller]
fn assert_kinds(library: &str, code: &str, expected: &[&str]) -> Run {
    let expected: Vec<String> =
        expected.iter().map(|alarm| format!("src/main.rs:{alarm}")).collect();
    let expected: Vec<&str> = expected.iter().map(String::as_str).collect();
    assert_alarms(with_dependency(2021, library, code).path(), &[], &expected)
}

#[test]
fn only_what_is_called_counts_and_the_inner_place_is_given() {
    let library = "pub fn unused(a: u8) -> u8 { a + 1 }\npub fn gain(gear: usize) -> u8 \
        { look_up(gear) }\nfn look_up(gear: usize) -> u8 { [1, 2][gear] }";
    assert_kinds(library, "fn main() { let _ = 10 / dep::gain(1); }", &[]);
    let run = assert_kinds(library, "fn main() {\ndep::gain(2); }", &["2 out-of-bounds"]);
    let alarm = run.checks().iter().find(|check| is_alarm(check)).unwrap();
    let innermost = alarm["inside"].as_array().unwrap().last().unwrap();
    assert_eq!(
        (text(innermost, "file"), innermost["line"].as_u64()),
        ("dep-1.0.0/src/lib.rs", Some(3))
    );
    assert!(run.stdout.contains("dep-1.0.0/src/lib.rs:3"));
}

#[test]
fn code_that_runs_without_a_written_call_is_checked() {
    let library = "pub struct Code(pub usize);
impl core::fmt::Display for Code { fn fmt(&self, out: &mut core::fmt::Formatter) -> core::fmt::Result { out.write_str([\"ok\"][self.0]) } }
pub struct Late(pub Option<u8>);
impl core::ops::Deref for Late { type Target = u8; fn deref(&self) -> &u8 { self.0.as_ref().unwrap() } }
pub struct Bomb(pub u8);
impl Drop for Bomb { fn drop(&mut self) { let _ = 1 / self.0; } }
pub fn stop(channel: u8) { assert!(channel < 4) }";
    let cases = [
        ("let _ = format!(\"{}\", dep::Code(1));", "2 out-of-bounds"),
        ("dep::Late(None).count_ones();", "2 panic"),
        ("let _bomb = dep::Bomb(0);", "2 division-by-zero"),
        (
            "let handlers: [fn(u8); 1] = [dep::stop]; for handler in handlers { handler(9) }",
            "2 panic",
        ),
    ];
    for (statement, alarm) in cases {
        let folder = with_dependency(2021, library, &format!("fn main() {{\n{statement} }}"));
        assert!(
            analyze(folder.path()).alarms().contains(&format!("src/main.rs:{alarm}")),
            "{statement}"
        );
        assert!(crate::really_panics(folder.path(), &[]));
    }
}

#[test]
fn other_code_may_use_every_public_function_of_a_dependency() {
    let library = "use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
static PERIOD: AtomicU8 = AtomicU8::new(1);
static FIXED: AtomicU8 = AtomicU8::new(1);
pub fn period() -> u8 { PERIOD.load(Relaxed) }
pub fn fixed() -> u8 { FIXED.load(Relaxed) }
pub fn stop() { PERIOD.store(0, Relaxed) }
pub struct Gain(u8);
impl Gain { pub fn new() -> Gain { Gain(1) } pub fn get(&self) -> u8 { self.0 } pub fn mute(&mut self) { self.0 = 0 } }";
    let code = "pub fn by_static() -> u8 { 10 / dep::period() }
pub fn by_value(gain: &dep::Gain) -> u8 { 10 / gain.get() }
pub fn by_fresh_value() -> u8 { 10 / dep::Gain::new().get() }
pub fn by_fixed_static() -> u8 { 10 / dep::fixed() }";
    let folder = with_dependency(2021, library, "fn main() {}");
    std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
    assert_eq!(
        analyze(folder.path()).alarms(),
        ["src/lib.rs:1 division-by-zero", "src/lib.rs:2 division-by-zero"]
    );
}

#[test]
fn a_type_of_the_caller_may_keep_a_provided_method() {
    let library = "pub trait Valve { fn open(&self, share: u8) -> u8 { 100 / share } }";
    let code = "pub fn generic(valve: &impl dep::Valve, share: u8) -> u8 { valve.open(share) }
pub fn object(valve: &dyn dep::Valve, share: u8) -> u8 { valve.open(share) }
pub fn guarded(valve: &dyn dep::Valve, share: u8) -> u8 { valve.open(share.max(1)) }
struct Fixed;
impl dep::Valve for Fixed { fn open(&self, _: u8) -> u8 { 1 } }
pub fn replaced(share: u8) -> u8 { (&Fixed as &dyn dep::Valve).open(share) }";
    let folder = with_dependency(2021, library, "fn main() {}");
    std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
    assert_eq!(
        analyze(folder.path()).alarms(),
        ["src/lib.rs:1 division-by-zero", "src/lib.rs:2 division-by-zero"]
    );
}

#[test]
fn the_caller_may_choose_a_type_of_the_dependency() {
    let library =
        "pub trait Order { fn word(bytes: &[u8]) -> u8; fn name() -> u8 { unimplemented!() } }
pub enum Little {}
impl Order for Little { fn word(bytes: &[u8]) -> u8 { bytes[1] } }
pub trait Share { fn share(&self, by: u8) -> u8; }
impl<T: Copy> Share for T { fn share(&self, by: u8) -> u8 { 100 / by } }";
    let code = "pub fn word<B: dep::Order>(bytes: &[u8]) -> u8 { B::word(bytes) }
pub fn whole<B: dep::Order>(bytes: &[u8; 2]) -> u8 { B::word(bytes) }
pub fn name<B: dep::Order>() -> u8 { B::name() }
pub fn share(value: impl dep::Share, by: u8) -> u8 { value.share(by) }";
    let folder = with_dependency(2021, library, "fn main() {}");
    std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
    let run = analyze(folder.path());
    assert_eq!(
        run.alarms(),
        ["src/lib.rs:1 out-of-bounds", "src/lib.rs:3 panic", "src/lib.rs:4 division-by-zero"]
    );
    assert_eq!(run.report["summary"]["fails"], 0);
}

#[test]
fn a_hidden_type_of_the_dependency_is_dropped_and_used() {
    let library = "pub struct Bomb(pub u8);
impl Drop for Bomb { fn drop(&mut self) { assert!(self.0 != 0) } }
pub struct Holder(Box<dyn Send>);
pub fn holder() -> Holder { Holder(Box::new(Bomb(0))) }
pub struct Ratio(pub u8);
impl core::fmt::Debug for Ratio { fn fmt(&self, _: &mut core::fmt::Formatter) -> core::fmt::Result { Ok(_ = 1 / self.0) } }
pub trait Part { fn size(&self) -> u8 { panic!() } }
impl Part for Ratio {}
pub trait Run { fn run(&self) -> u8; }
impl Run for Ratio { fn run(&self) -> u8 { 1 / self.0 } }
pub struct Task(Box<dyn Run>);
pub fn task() -> Task { Task(Box::new(Ratio(0))) }
impl Task { pub fn start(&self) -> u8 { self.0.run() } }";
    let cases = [
        "pub fn f() { let _kept: Box<dyn Send> = Box::new(dep::Bomb(0)); }",
        "pub fn f() { dep::holder(); }",
        "pub fn f(task: &dep::Task) -> u8 { task.start() }",
        "struct Mine; impl dep::Part for Mine {} pub fn f() -> impl dep::Part { Mine }",
        "pub fn f() \
         { let mut all: Vec<Box<dyn Send>> = vec![Box::new(dep::Bomb(0))]; all.clear() }",
        "pub fn f() -> impl Sized { dep::Bomb(0) }",
        "pub fn f() -> Box<dyn Send> { Box::new(dep::Bomb(0)) }",
        "pub fn f() -> impl dep::Part { dep::Ratio(0) }",
        "pub fn f() -> impl Iterator<Item = impl core::fmt::Debug> \
         { core::iter::once(dep::Ratio(0)) }",
    ];
    let folder = with_dependency(2021, library, "fn main() {}");
    for code in cases {
        std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
        let alarms = analyze(folder.path()).alarms();
        assert!(
            alarms
                .iter()
                .any(|alarm| alarm.ends_with(":1 panic") || alarm.ends_with(":1 division-by-zero")),
            "{code}"
        );
    }
}

#[test]
fn modules_may_import_each_others_names() {
    let module = |name: char| {
        format!(
            "mod {name} {{ use super::*; pub fn {name}1() -> u8 {{ 0 }} }} pub use {name}::*;\n"
        )
    };
    let library = ('a'..='p').map(module).collect::<String>()
        + "mod last { use super::*; pub fn gap() -> u8 { a1().min(b1()) } } pub use last::*;";
    assert_kinds(&library, "fn main() { let _ = 10 / dep::gap(); }", &["1 division-by-zero"]);
}

#[test]
fn edition_2015_is_read() {
    let library = "mod inner { use Gap; pub trait Source { fn read(&self, u8) -> Result<u8, ()>; }
    pub fn async(source: &Source, dyn: Gap) -> Result<u8, ()> { Ok(match try!(source.read(0)) { 0...9 => ::base() + dyn.0, _ => 1 }) } }
pub struct Gap(pub u8);
fn base() -> u8 { 0 }
impl inner::Source for Gap { fn read(&self, _: u8) -> Result<u8, ()> { Ok(self.0) } }
impl dyn (::inner::Source) { fn first(&self) -> u8 { self.read(0).unwrap() } }
fn apply<'a>(change: &'a Fn(u8) -> u8, note: &mut FnMut(), a: u8) -> u8 { note(); change(a) }
pub fn gap(a: u8) -> u8 {
    let same = apply(&|a| a, &mut || (), (&Gap(a) as &inner::Source).first());
    inner::async(&Gap(same), Gap(same)).unwrap()
}";
    assert_alarms(
        with_dependency(2015, library, "fn main() { let _ = 10 / dep::gap(1); }").path(),
        &[],
        &[],
    );
    let failing = with_dependency(2015, library, "fn main() { let _ = 10 / dep::gap(0); }");
    assert_alarms(failing.path(), &[], &["src/main.rs:1 division-by-zero"]);
}

#[test]
fn a_macro_of_a_dependency_leaves_its_arguments_in_place() {
    let library =
        "#[macro_export] macro_rules! twice { ($value:expr) => { $crate::double($value) } }
pub fn double(a: u8) -> u8 { a.checked_mul(2).unwrap() }";
    assert_kinds(
        library,
        "fn gap() -> u8 { 0 }\nfn main() { dep::twice!(\n1 / gap()); }",
        &["3 division-by-zero"],
    );
    assert_kinds(library, "fn main() {\ndep::twice!(\n200); }", &["2 panic"]);
}

#[test]
fn a_dependency_follows_its_own_profile() {
    let library = "pub fn next(a: u8) -> u8 { debug_assert!(a < 9); a }";
    let folder = with_dependency(2021, library, "fn main() { dep::next(9); }");
    assert_alarms(folder.path(), &[], &[]);
    crate::support::edit(
        &folder,
        "Cargo.toml",
        "[dep",
        "[profile.release.package.dep]\ndebug-assertions = true\n[dep",
    );
    assert_alarms(folder.path(), &[], &["src/main.rs:1 panic"]);
}

#[test]
fn a_symbol_that_the_final_program_defines_is_a_named_callback() {
    let library = "extern \"Rust\" { fn log_byte(byte: u8); }\npub fn log(byte: u8) { unsafe \
        { log_byte(byte) } }";
    let folder = with_dependency(2021, library, "fn main() { dep::log(4 / 2); }");
    crate::support::assert_says(&analyze(folder.path()), 0, "Dependencies call `log_byte`");
    let defined =
        "#[no_mangle] fn log_byte(byte: u8) {\nassert!(byte > 2) }\nfn main() { dep::log(2); }";
    assert_kinds(library, defined, &["2 panic"]);
}

#[test]
fn without_std_a_name_is_that_of_a_trait_or_a_dependency() {
    let library = "#![no_std]
pub trait Math { fn sqrt(self) -> f32; }
impl Math for f32 { fn sqrt(self) -> f32 { -1.0 } }
pub struct Vec<T>(Option<T>);
impl<T> Vec<T> { pub fn new() -> Self { Vec(None) } pub fn push(&mut self, _: T) { panic!(\"full\") } }";
    let code = "#![no_std]\nuse dep::*;
pub fn root(a: u8) { assert!(f32::from(a).sqrt() >= 0.0) }
pub fn store(a: u8) { Vec::new().push(a) }";
    let folder = project(&[
        ("Cargo.toml", &manifest("app", "[dependencies]\ndep = { path = 'dep' }")),
        ("src/lib.rs", code),
        ("dep/Cargo.toml", &manifest("dep", "")),
        ("dep/src/lib.rs", library),
    ]);
    let run = crate::support::analyze_with(&folder.path().join("src"), &["--cross-check"]);
    assert_eq!(run.report["cross_check"]["missing"], serde_json::json!([]));
    assert_eq!(run.alarms(), ["lib.rs:3 panic", "lib.rs:4 panic"]);
}

#[test]
fn the_runtime_calls_main_and_reports_its_result() {
    let library = "pub fn run() { assert!(std::hint::black_box(false)) }
pub struct Loud;
impl core::fmt::Debug for Loud { fn fmt(&self, _: &mut core::fmt::Formatter) -> core::fmt::Result { panic!() } }
impl std::process::Termination for Loud { fn report(self) -> std::process::ExitCode { panic!() } }
#[derive(Debug)] pub struct Bomb;
impl Drop for Bomb { fn drop(&mut self) { panic!() } }
#[derive(Debug)] pub enum Plain { Lost(u8) }";
    let folder = with_dependency(2021, library, "");
    for (code, panics) in [
        ("use dep::run as main;", true),
        ("fn main() -> dep::Loud { dep::Loud }", true),
        ("fn main() -> Result<(), dep::Loud> { Err(dep::Loud) }", true),
        ("fn main() -> Result<(), dep::Bomb> { Err(dep::Bomb) }", true),
        ("fn main() -> Result<(), dep::Plain> { Err(dep::Plain::Lost(4 / 2)) }", false),
        ("fn main() -> std::io::Result<()> { Ok(_ = 4 / 2) }", false),
        ("fn main() -> Result<(), Box<dyn std::error::Error>> { Ok(_ = 4 / 2) }", false),
        ("fn main() -> std::process::ExitCode { std::process::ExitCode::from(4 / 2) }", false),
    ] {
        std::fs::write(folder.path().join("src/main.rs"), format!("{code} fn _other() {{}}"))
            .unwrap();
        assert_alarms(folder.path(), &[], if panics { &["src/main.rs:1 panic"] } else { &[] });
    }
}

#[test]
fn a_witness_reaches_through_a_dependency_and_spells_out_a_generic_instance() {
    let library = "pub trait Sample: Copy { fn level(self) -> u8; }
impl Sample for i16 { fn level(self) -> u8 { self as u8 } }
impl Sample for i32 { fn level(self) -> u8 { 1 } }
pub fn share(total: u8, parts: u8) -> u8 { total / parts }";
    let code = "pub struct Meter<T, const N: usize> { last: T, taken: usize }
impl<T: dep::Sample, const N: usize> Meter<T, N> {
    pub fn new(last: T) -> Self { Meter { last, taken: 0 } }
    pub fn share(&self) -> u8 { dep::share(9, self.last.level()) }
    pub fn take(&mut self) { [(); N][self.taken]; self.taken += 1 }
}
pub fn level<T: dep::Sample>(sample: T) -> u8 { [1, 2][usize::from(sample.level())] }";
    let folder = with_dependency(2021, library, "");
    std::fs::remove_file(folder.path().join("src/main.rs")).unwrap();
    std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
    let instances = "[analysis]\ninstances = ['Meter<i16, 3>', 'level<i16>']";
    std::fs::write(folder.path().join("gca.toml"), instances).unwrap();
    let run = crate::support::analyze_with(folder.path(), &["--witness"]);
    let confirmed = run.checks().iter().filter(|check| check["witness"].is_object());
    assert_eq!(run.alarms().len(), 3, "{}", run.stdout);
    assert_eq!(confirmed.count(), 3, "{}", run.stdout);
}

#[test]
fn only_a_binary_chooses_the_types_of_its_generic_functions() {
    let library = "pub trait Bus { fn word(at: usize) -> u8; }
pub enum Wide {}
impl Bus for Wide { fn word(at: usize) -> u8 { [1; 8][at] } }
pub enum Narrow {}
impl Bus for Narrow { fn word(at: usize) -> u8 { [1; 2][at] } }";
    let code =
        "pub fn fifth<B: dep::Bus>() -> u8 { B::word(4) }\nfn main() { fifth::<dep::Wide>(); }";
    assert_kinds(library, code, &[]);
    assert_kinds(library, &code.replace("Wide", "Narrow"), &["1 out-of-bounds"]);
}

#[test]
fn a_safe_function_vouches_for_its_unsafe_code_however_that_runs() {
    let library = "unsafe fn sum(at: *const u8, count: usize) -> u8 {
    if count == 0 { 0 } else { (*at).wrapping_add(sum(at.add(1), count.wrapping_sub(1))) }
}
pub fn total(bytes: &[u8]) -> u8 { unsafe { sum(bytes.as_ptr(), bytes.len()) } }
pub unsafe fn total_at(at: *const u8, count: usize) -> u8 { sum(at, count) }
pub unsafe fn first(at: Option<*const u8>) -> Option<u8> { at.map(|at| *at) }
static ONE: u8 = 1;
pub fn reader() -> fn() -> u8 { || unsafe { *(&raw const ONE as usize as *const u8) } }";
    let code = "pub fn total(bytes: &[u8]) -> u8 { dep::total(bytes) }
pub fn reader() -> fn() -> u8 { dep::reader() }
pub fn first(at: *const u8) -> Option<u8> { unsafe { dep::first(Some(at)) } }";
    let folder = with_dependency(2021, library, "fn main() {}");
    std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
    assert_eq!(analyze(folder.path()).alarms(), ["src/lib.rs:3 pointer"]);
    let code = "pub fn beyond(count: usize) -> u8 {\nunsafe { dep::total_at(&7, count) } }";
    std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
    assert_eq!(analyze(folder.path()).alarms(), ["src/lib.rs:2 pointer"]);
}

#[test]
fn nothing_in_a_dependency_vouches_for_what_the_user_has_promised() {
    let library = "fn at(start: *const u8, offset: usize) -> u8 { unsafe { *start.add(offset) } }
pub unsafe fn by_helper(start: *const u8, offset: usize) -> u8 { at(start, offset) }
pub unsafe fn by_pointer(start: *const u8, offset: usize) -> u8 { [at as fn(_, _) -> _][0](start, offset) }
struct Guard(*const u8, usize);
impl Drop for Guard { fn drop(&mut self) { at(self.0, self.1); } }
pub unsafe fn by_drop(start: *const u8, offset: usize) -> u8 { let _guard = Guard(start, offset); 0 }
pub struct Reader(*const u8);
pub struct Wrapper(pub Reader);
pub enum Source { Memory(Reader), Zero }
pub fn chosen(source: Source, offset: usize) -> u8 { match source { Source::Memory(reader) => at(reader.0, offset), Source::Zero => 0 } }
pub fn unwrapped(wrapper: Wrapper, offset: usize) -> u8 { at(wrapper.0.0, offset) }
pub fn later(read: impl Fn(&Reader, usize) -> u8, all: &[Reader; 1], offset: usize) -> u8 { read(&all[0], offset) }
impl Iterator for Reader { type Item = u8; fn next(&mut self) -> Option<u8> { Some(at(self.0, 0)) } }
pub struct Cursor(*const u8);
impl Cursor { pub fn byte(&self, offset: usize) -> u8 { at(self.0, offset) } }
pub struct Half(*const u8);
impl Half { pub fn byte(&self, offset: usize) -> u8 { at(self.0, offset) } }
pub struct Halves { pub first: Half }
pub unsafe fn split(start: *const u8) -> Halves { Halves { first: Half(start) } }
pub trait Bytes { fn byte(&self, offset: usize) -> u8; }
struct Hidden(*const u8);
impl Bytes for Hidden { fn byte(&self, offset: usize) -> u8 { at(self.0, offset) } }
pub unsafe fn hidden(start: *const u8) -> impl Bytes { Hidden(start) }
fn capture(start: *const u8) -> impl Fn(usize) -> u8 { move |offset| at(start, offset) }
pub unsafe fn closure(start: *const u8) -> impl Fn(usize) -> u8 { capture(start) }
pub struct Named(*const u8);
pub unsafe fn named(start: *const u8) -> Named { Named(start) }
impl Named { pub fn byte(&self, offset: usize) -> u8 { at(self.0, offset) } }
pub fn made(make: impl Fn() -> Reader, offset: usize) -> u8 { at(make().0, offset) }
static mut OFFSET: usize = 0;
pub unsafe fn seek(offset: usize) { OFFSET = offset }
fn position() -> usize { unsafe { OFFSET } }
pub fn current(byte: &u8) -> u8 { at(byte, position()) }
impl Reader {
    pub fn cursor(&self) -> Cursor { Cursor(self.0) }
    pub unsafe fn new(start: *const u8) -> Reader { Reader(start) }
    pub fn byte(&self, offset: usize) -> u8 { at(self.0, offset) }
}";
    let calls = [
        "by_helper(&7, AT)",
        "by_pointer(&7, AT)",
        "by_drop(&7, AT)",
        "Reader::new(&7).byte(AT)",
        "Reader::new(&7).cursor().byte(AT)",
        "split(&7).first.byte(AT)",
        "Bytes::byte(&dep::hidden(&7), AT)",
        "closure(&7)(AT)",
        "Named::byte(&(dep::named as unsafe fn(_) -> _)(&7), AT)",
        "made(|| dep::Reader::new(&7), AT)",
        "seek(AT); dep::current(&7)",
        "chosen(dep::Source::Memory(dep::Reader::new(&7)), AT)",
        "unwrapped(dep::Wrapper(dep::Reader::new(&7)), AT)",
        "later(dep::Reader::byte, &[dep::Reader::new(&7)], AT)",
        "Reader::new(core::ptr::from_ref(&7u8).wrapping_add(AT)).take(1).fold(0, u8::max)",
    ];
    let folder = with_dependency(2021, library, "fn main() {}");
    for (offset, is_valid) in [("0", true), ("1", false)] {
        let functions = calls.iter().enumerate().map(|(index, call)| {
            format!(
                "pub fn read{index}() -> u8 {{ unsafe {{ dep::{} }} }}\n",
                call.replace("AT", offset)
            )
        });
        std::fs::write(folder.path().join("src/lib.rs"), functions.collect::<String>()).unwrap();
        let lines = (1..=calls.len()).filter(|_| !is_valid);
        let expected: Vec<String> =
            lines.map(|line| format!("src/lib.rs:{line} pointer")).collect();
        assert_eq!(analyze(folder.path()).alarms(), expected);
    }
}

#[test]
fn a_function_that_believes_the_users_unsafe_code_is_checked() {
    let library = "use core::mem::MaybeUninit;
pub unsafe trait Plain: Copy {}
pub fn from_byte<T: Plain>(byte: &u8) -> T { unsafe { *(byte as *const u8 as *const T) } }
pub struct Slot(MaybeUninit<u8>);
impl Slot {
    pub fn new() -> Slot { Slot(MaybeUninit::new(1)) }
    pub fn raw(&mut self) -> *mut MaybeUninit<u8> { &mut self.0 }
    pub fn get(&self) -> u8 { unsafe { self.0.assume_init() } }
}";
    let alarms = |field: &str, content: &str| {
        let code = format!(
            "#[derive(Clone, Copy)] #[repr(C)] pub struct Frame(pub {field});
unsafe impl dep::Plain for Frame {{}}
pub fn frame(byte: u8) -> Frame {{ dep::from_byte(&byte) }}
pub fn slot() -> u8 {{ let mut slot = dep::Slot::new(); unsafe {{ *slot.raw() = core::mem::MaybeUninit::{content} }};
slot.get() }}"
        );
        let folder = with_dependency(2021, library, "fn main() {}");
        std::fs::write(folder.path().join("src/lib.rs"), code).unwrap();
        analyze(folder.path()).alarms()
    };
    assert_eq!(alarms("u8", "new(2)"), [""; 0]);
    assert_eq!(alarms("bool", "uninit()"), ["src/lib.rs:3 pointer", "src/lib.rs:5 pointer"]);
}
