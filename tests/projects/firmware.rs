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
    assert_eq!(analyze(folder.path()).alarms(), ["src/main.rs:6 division-by-zero"]);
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
