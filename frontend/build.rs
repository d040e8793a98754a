//! Notes the options of `#[cfg]` on the machine that gca is built for, so that loose files need no
//! compiler.

use std::process::Command;

fn main() {
    let variable = |name: &str| std::env::var(name).expect("Cargo sets it");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.args(["--print=cfg", "-Cdebug-assertions=off", "--target", &variable("TARGET")]);
    let output = rustc.output().expect("rustc runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let options: Vec<&str> =
        str::from_utf8(&output.stdout).expect("rustc prints UTF-8").lines().collect();
    println!("cargo::rustc-env=GCA_HOST_OPTIONS={}", options.join(";"));
    println!("cargo::rerun-if-changed=build.rs");
}
