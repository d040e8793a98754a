//! What gca runs of a project, and what it leaves alone.

use crate::support::{analyze, analyze_with, assert_says};
use crate::{application, manifest};
use tempfile::TempDir;

const LEAVE_MARK: &str =
    "std::fs::write(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/ran\"), \"\").unwrap();";

fn names(folder: &TempDir) -> Vec<String> {
    let entries = folder.path().read_dir().unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn only_a_missing_lock_file_is_written() {
    let folder = application("", "fn main() { let _ = 4 / 2u8; }", &[("build.rs", "fn main() {}")]);
    assert_eq!(analyze(folder.path()).status, 0);
    assert_eq!(names(&folder), ["Cargo.lock", "Cargo.toml", "build.rs", "src"]);

    let lock = std::fs::read(folder.path().join("Cargo.lock")).unwrap();
    crate::support::edit(&folder, "Cargo.toml", "1.0.0", "2.0.0");
    assert_eq!(analyze(folder.path()).status, 0);
    assert_eq!(std::fs::read(folder.path().join("Cargo.lock")).unwrap(), lock);
}

#[test]
fn a_failing_script_gives_cargos_words() {
    let folder =
        application("", "fn main() {}", &[("build.rs", "fn main() { panic!(\"no model here\") }")]);
    assert_says(&analyze(folder.path()), 2, "no model here");
}

#[test]
fn no_build_runs_no_script_and_no_macro_and_passes_nothing_unseen() {
    let macros = format!(
        "use proc_macro::TokenStream;\n#[proc_macro] pub fn gap(_: TokenStream) -> \
         TokenStream {{ {LEAVE_MARK} \"1u8\".parse().unwrap() }}"
    );
    let files = [
        ("build.rs", &format!("fn main() {{ {LEAVE_MARK} }}")[..]),
        ("macros/Cargo.toml", &manifest("macros", "[lib]\nproc-macro = true")),
        ("macros/src/lib.rs", &macros),
    ];
    let folder = application(
        "[dependencies]\nmacros = { path = 'macros' }",
        "fn main() { let _ = 9 / macros::gap!(); }",
        &files,
    );
    let marks = || ["ran", "macros/ran"].map(|name| folder.path().join(name).exists());
    let run = analyze_with(folder.path(), &["--no-build"]);
    assert!(run.alarms().contains(&"src/main.rs:1 unsupported".to_owned()));
    assert_says(
        &analyze_with(folder.path(), &["--no-build", "--cross-check"]),
        2,
        "`--no-build` forbids",
    );
    assert_eq!(marks(), [false; 2]);
    assert_eq!((analyze(folder.path()).status, marks()), (0, [true; 2]));
}

#[test]
fn no_build_does_not_guess_what_a_script_would_set() {
    let script = "fn main() { println!(\"cargo::rustc-cfg=fast\") }";
    let code = "fn main() { let _ = 4 / 2u8;\n#[cfg(fast)] panic!(); }";
    let run = analyze_with(application("", code, &[("build.rs", script)]).path(), &["--no-build"]);
    assert_says(&run, 2, "fast");
}

#[cfg(unix)]
#[test]
fn no_build_starts_no_program_that_the_project_names() {
    use std::os::unix::fs::PermissionsExt;
    for key in ["rustc", "rustc-wrapper", "rustc-workspace-wrapper"] {
        let config = format!("[build]\n{key} = './tool.sh'");
        let files = [
            (".cargo/config.toml", &config[..]),
            ("tool.sh", "#!/bin/sh\ntouch \"$0.ran\"\nexit 1"),
        ];
        let folder = application("", "fn main() { let _ = 4 / 2u8; }", &files);
        std::fs::set_permissions(
            folder.path().join("tool.sh"),
            std::fs::Permissions::from_mode(0o755),
        )
        .unwrap();
        let run = analyze_with(folder.path(), &["--no-build"]);
        assert_eq!(
            (run.status, folder.path().join("tool.sh.ran").exists()),
            (i32::from(key != "rustc"), false),
            "{key}: {}",
            run.stderr
        );
    }
}

#[cfg(unix)]
#[test]
fn a_wrapper_of_rustc_is_part_of_the_build() {
    use std::os::unix::fs::PermissionsExt;
    let passes_on = "#!/bin/sh\nexec \"$@\" --cfg checked";
    let ignores_compiler = "#!/bin/sh\nshift\nexec rustc \"$@\" --cfg checked";
    for (key, script, alarm) in [
        ("rustc-wrapper", passes_on, "src/main.rs:2 panic"),
        ("rustc-workspace-wrapper", passes_on, "src/main.rs:2 panic"),
        ("rustc-wrapper", ignores_compiler, "src/main.rs:1 unsupported"),
    ] {
        let config = format!("[build]\n{key} = './tool.sh'");
        let files = [(".cargo/config.toml", &config[..]), ("tool.sh", script)];
        let folder = application("", "fn main() {\nassert!(!cfg!(checked)) }", &files);
        std::fs::set_permissions(
            folder.path().join("tool.sh"),
            std::fs::Permissions::from_mode(0o755),
        )
        .unwrap();
        crate::assert_alarms(folder.path(), &[], &[alarm]);
    }
}

#[test]
fn a_script_that_has_not_run_may_set_a_feature_or_a_variable() {
    let script = r#"fn main() { println!("cargo:rustc-cfg=feature=\"x\"\ncargo:rustc-env=CARGO_PKG_VERSION=1.0.0-rc"); }"#;
    for (claim, status) in
        [("!cfg!(feature = \"x\")", 2), ("env!(\"CARGO_PKG_VERSION\").len() == 5", 1)]
    {
        let folder =
            application("", &format!("fn main() {{ assert!({claim}) }}"), &[("build.rs", script)]);
        assert!(crate::really_panics(folder.path(), &[]));
        assert_eq!(analyze_with(folder.path(), &["--no-build"]).status, status, "{claim}");
    }
}
