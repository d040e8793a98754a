//! What a firmware's exported handlers and unseen calls mean for its other code.

use crate::support::{self, analyze};

#[test]
fn the_handlers_that_a_firmware_exports_can_change_a_static_at_any_time() {
    let code = "#![no_std]\n#![no_main]\nstatic mut PERIOD: u8 = 1;
#[no_mangle] extern \"C\" fn SysTick() { unsafe { PERIOD = 0 } }
#[no_mangle] extern \"C\" fn main() -> ! { loop { unsafe { PERIOD = 4;
let _ = 100 / PERIOD; } } }
#[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! { loop {} }";
    let settings = [(".cargo/config.toml", "[build]\ntarget = 'thumbv7em-none-eabihf'")];
    let folder = crate::application("", code, &settings);
    let run = analyze(folder.path());
    assert_eq!(run.alarms(), ["src/main.rs:6 division-by-zero"]);
    // Reviews go stale with the configured assumptions, and this is none of them.
    let (general, _) = run.stdout.split_once("The configuration narrows").unwrap();
    assert!(general.contains("The start-up code must give each static"), "{general}");
}

#[test]
fn a_static_of_one_handler_is_steady_unless_it_may_run_twice_at_once_or_too_early() {
    let settings = [(".cargo/config.toml", "[build]\ntarget = 'thumbv7em-none-eabihf'")];
    let alarms = |symbol: &str, body: &str| {
        let code = format!(
            "#![no_std]\n#![no_main]\nstatic mut PERIOD: u8 = 1;
            #[no_mangle] unsafe extern \"C\" fn {symbol}() {{ {body} }}
            #[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! {{ loop {{}} }}"
        );
        analyze(crate::application("", &code, &settings).path()).alarms().len()
    };
    let reset = "PERIOD = 4; let _ = 100 / PERIOD; PERIOD = 0;";
    assert_eq!([alarms("SysTick", reset), alarms("DefaultHandler", reset)], [0, 1]);
    let read = "let _ = 100 / PERIOD;";
    assert_eq!([alarms("SysTick", read), alarms("__pre_init", read)], [0, 1]);
}

#[test]
fn a_firmwares_library_can_have_the_handler() {
    let program = "#![no_std]\n#![no_main]
#[no_mangle] extern \"C\" fn main() -> ! { loop { app::rate(); } }
#[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! { loop {} }";
    let library = "#![no_std]\nstatic mut PERIOD: u8 = 1;
#[no_mangle] extern \"C\" fn SysTick() { unsafe { PERIOD = 0 } }
pub fn rate() -> u8 { unsafe { PERIOD = 4; 100 / PERIOD } }";
    let settings = (".cargo/config.toml", "[build]\ntarget = 'thumbv7em-none-eabihf'");
    let folder = crate::application("", program, &[settings, ("src/lib.rs", library)]);
    assert_eq!(analyze(folder.path()).alarms(), ["src/lib.rs:4 division-by-zero"]);
}

#[test]
fn a_handler_can_change_all_that_it_reaches_in_any_way() {
    let library = "static mut ON_TICK: Option<fn()> = None;
pub fn on_tick(callback: fn()) { unsafe { ON_TICK = Some(callback) } }
#[no_mangle] extern \"C\" fn TIM2() { if let Some(callback) = unsafe { ON_TICK } { callback() } }
pub static mut ON_EDGE: Option<&dyn Fn()> = None;
pub fn on_edge(callback: &'static dyn Fn()) { unsafe { ON_EDGE = Some(callback) } }
pub struct Token(());
impl Token { pub unsafe fn new() -> Token { Token(()) } }
pub struct Lock(core::cell::Cell<u8>);
unsafe impl Sync for Lock {}
pub static LOCK: Lock = Lock(core::cell::Cell::new(1));
impl Lock { pub fn open<'a>(&'a self, _: &'a Token) -> &'a core::cell::Cell<u8> { &self.0 } }
pub fn locked<R>(section: impl FnOnce(&Token) -> R) -> R { section(&Token(())) }
pub struct Racy(core::cell::UnsafeCell<u8>);
unsafe impl Sync for Racy {}
impl Racy {
    pub const fn new(value: u8) -> Racy { Racy(core::cell::UnsafeCell::new(value)) }
    pub fn get(&self) -> *mut u8 { self.0.get() }
}";
    let prelude = "#![no_std]\n#![no_main]\nuse core::{cell::UnsafeCell, sync::atomic::*};
static mut PERIOD: u8 = 1; fn idle() {} fn clear() { unsafe { PERIOD = NEW } }
struct Bare(UnsafeCell<u8>); unsafe impl Sync for Bare {} static BARE: Bare = Bare(UnsafeCell::new(1));
#[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! { loop {} }";
    // Its items, the start of `main`, the body of an exported handler, and the place that both use.
    let ways = [
        ("static mut RUN: fn() = idle;", "RUN = clear;", "RUN()", "PERIOD"),
        ("static mut RUN: &dyn Fn() = &idle;", "RUN = &clear;", "RUN()", "PERIOD"),
        (
            "#[link_section = \".vectors\"] static TABLE: [fn(); 2] = [idle, clear];",
            "",
            "",
            "PERIOD",
        ),
        (
            "struct Table { first: fn() } #[used] static TABLE: Table = Table { first: clear };",
            "",
            "",
            "PERIOD",
        ),
        ("const CLEAR: fn() = clear;", "dep::on_tick(CLEAR);", "", "PERIOD"),
        ("", "(0x2000_003c as *mut usize).write_volatile(clear as usize);", "", "PERIOD"),
        (
            "async fn task() { clear() }",
            "",
            "use core::{future::Future, task::*}; let _ = core::pin::pin!(task()).poll(&mut Context::from_waker(Waker::noop()));",
            "PERIOD",
        ),
        ("", "dep::on_edge(&|| clear());", "", "PERIOD"),
        ("", "", "*BARE.0.get() = NEW", "*BARE.0.get()"),
        ("static RACY: dep::Racy = dep::Racy::new(1);", "", "*RACY.get() = NEW", "*RACY.get()"),
        (
            "static mut AT: Option<&Bare> = None;",
            "AT = Some(&BARE);",
            "if let Some(at) = AT { *at.0.get() = NEW }",
            "*BARE.0.get()",
        ),
        (
            "static mut AT: *mut u8 = 0 as _;",
            "let mut local = 1; AT = &raw mut local; let at = AT;",
            "*AT = NEW",
            "local",
        ),
        (
            "static AT: AtomicPtr<u8> = AtomicPtr::new(0 as _);",
            "AT.store(&raw mut PERIOD, Ordering::SeqCst);",
            "*AT.load(Ordering::SeqCst) = NEW",
            "PERIOD",
        ),
        (
            "",
            "let at = dep::locked(|token| dep::LOCK.open(token).as_ptr());",
            "dep::locked(|token| dep::LOCK.open(token).set(NEW))",
            "*at",
        ),
        (
            "",
            "let token = dep::Token::new(); let cell = dep::LOCK.open(&token); loop { cell.set(4); let _ = 100 / cell.get(); }",
            "dep::locked(|token| dep::LOCK.open(token).set(NEW))",
            "PERIOD",
        ),
        ("core::arch::global_asm!(\"PendSV: b {}\", sym clear);", "", "", "PERIOD"),
        (
            "static mut AT: usize = 0;",
            "let mut local = 1u8; AT = &raw mut local as usize;",
            "*(AT as *mut u8) = NEW",
            "local",
        ),
        (
            "static COUNT: AtomicU8 = AtomicU8::new(1);",
            "",
            "COUNT.store(NEW, Ordering::SeqCst)",
            "*COUNT.as_ptr()",
        ),
        (
            "#[no_mangle] static mut LEVEL: u8 = 1; extern \"C\" { fn in_c(); }",
            "",
            "in_c()",
            "LEVEL",
        ),
    ];
    let folder = crate::dependencies::with_dependency(2021, &format!("#![no_std]\n{library}"), "");
    let target = ["--target", "thumbv7em-none-eabihf"];
    let divides_by_zero = |(items, start, handler, place): (&str, &str, &str, &str), new: &str| {
        let code = format!(
            "{prelude} {items}
            #[no_mangle] unsafe extern \"C\" fn SysTick() {{ {handler} }}
            #[no_mangle] unsafe extern \"C\" fn main() -> ! {{ {start} loop {{ {place} = 4; let _ = 100 / {place}; }} }}"
        );
        std::fs::write(folder.path().join("src/main.rs"), code.replace("NEW", new)).unwrap();
        let alarms = support::analyze_with(folder.path(), &target).alarms();
        alarms.contains(&"src/main.rs:8 division-by-zero".to_owned())
    };
    for way in ways {
        assert!(divides_by_zero(way, "0"), "{way:?}");
    }
    for &way in &ways[..10] {
        assert!(!divides_by_zero(way, "2"), "{way:?}");
    }
}

#[test]
fn explain_names_the_unseen_call_that_an_alarm_depends_on() {
    let code = "\npub fn level() -> u8 {
let reading: u8 = elsewhere::read();\nreading + 1 }";
    let folder = support::project(&[("lib.rs", code)]);
    support::gca(folder.path(), &["analyze", "lib.rs"]);
    let run = support::gca(folder.path(), &["explain", "lib.rs:4"]);
    assert!(run.stdout.contains("elsewhere::read"), "{}", run.stdout);
    assert!(!run.stdout.contains("mission"), "{}", run.stdout);
}
