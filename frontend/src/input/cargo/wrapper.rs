//! gca as Cargo's `RUSTC_WRAPPER`, which is how it learns the exact command line of each crate.
//!
//! A crate that would only be checked is recorded and not compiled, so the target's standard
//! library is not needed.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// The folder for the records. gca is a wrapper only while this is set.
pub const RECORDS_VARIABLE: &str = "GCA_RECORD_UNITS";
/// Set where nothing of the project may be compiled or run.
pub const NO_BUILD_VARIABLE: &str = "GCA_BUILD_NOTHING";
/// The wrapper that the user has configured, whose place gca has taken.
pub const WRAPPER_VARIABLE: &str = "GCA_USERS_WRAPPER";
/// The real compiler, while gca stands in for it behind the user's wrappers.
pub const COMPILER_VARIABLE: &str = "GCA_BEHIND_WRAPPER";
/// Cargo sets this for a build script, and so for each compiler that the script starts.
pub const BUILD_SCRIPT_VARIABLE: &str = "CARGO_CFG_TARGET_ARCH";

/// One call of rustc.
#[derive(Clone, Serialize, Deserialize)]
pub struct Invocation {
    pub rustc: PathBuf,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    pub environment: BTreeMap<String, String>,
    /// Whether a wrapper of the user's may change it in a way that gca has not seen.
    pub may_be_rewritten: bool,
}

impl Invocation {
    fn current(rustc: &OsString, arguments: &[OsString]) -> io::Result<Self> {
        let mut expanded = Vec::new();
        for argument in arguments.iter().map(|argument| argument.to_string_lossy()) {
            // Cargo puts a long command line into a file.
            match argument.strip_prefix('@') {
                Some(file) => {
                    expanded.extend(std::fs::read_to_string(file)?.lines().map(str::to_owned))
                }
                None => expanded.push(argument.into_owned()),
            }
        }
        let environment = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
            .collect();
        let folder = std::env::current_dir()?;
        Ok(Invocation {
            rustc: rustc.into(),
            arguments: expanded,
            folder,
            environment,
            may_be_rewritten: false,
        })
    }

    /// Each value of a flag, whether it is written as `--flag value`, as `--flag=value` or as
    /// `-Fvalue`.
    pub fn values<'a>(&'a self, flag: &'a str) -> impl Iterator<Item = &'a str> {
        flag_values(&self.arguments, flag)
    }

    /// What the last `-C name=value` says. A name alone means `yes`.
    pub fn codegen_option(&self, name: &str) -> Option<&str> {
        let is_meant = |(key, _): &(&str, &str)| key.replace('_', "-") == name;
        let options = codegen_options(&self.arguments).into_iter();
        let mut settings = options.map(|option| option.split_once('=').unwrap_or((option, "yes")));
        settings.rfind(is_meant).map(|(_, value)| value)
    }

    /// The path of what it writes, without a prefix or an extension. It tells the crates of a build
    /// apart.
    pub fn output_stem(&self) -> Option<PathBuf> {
        let name = self.values("--crate-name").next()?;
        let suffix = self.codegen_option("extra-filename").unwrap_or_default();
        Some(Path::new(self.values("--out-dir").next()?).join(format!("{name}{suffix}")))
    }

    fn only_checks(&self) -> bool {
        self.emits("metadata") && !self.emits("link")
    }

    fn emits(&self, kind: &str) -> bool {
        self.values("--emit").flat_map(|kinds| kinds.split(',')).any(|emitted| emitted == kind)
    }
}

pub fn flag_values<'a>(arguments: &'a [String], flag: &'a str) -> impl Iterator<Item = &'a str> {
    arguments.iter().enumerate().filter_map(move |(position, argument)| {
        match argument.strip_prefix(flag)? {
            "" => arguments.get(position + 1).map(String::as_str),
            attached if flag.starts_with("--") => attached.strip_prefix('='),
            attached => Some(attached),
        }
    })
}

/// In their order, as a later one overrides an earlier one.
pub fn codegen_options(arguments: &[String]) -> Vec<&str> {
    let option_at = |position: usize| {
        let pair = &arguments[position..arguments.len().min(position + 2)];
        let flag = ["-C", "--codegen"].into_iter().find(|flag| pair[0].starts_with(flag));
        if pair[0] == "-O" { Some("opt-level=3") } else { flag_values(pair, flag?).next() }
    };
    (0..arguments.len()).filter_map(option_at).collect()
}

fn record(invocation: &Invocation, folder: &Path) -> io::Result<()> {
    let (file, _) = tempfile::NamedTempFile::new_in(folder)?.keep()?;
    Ok(serde_json::to_writer(io::BufWriter::new(file), invocation)?)
}

/// Cargo insists on running each build script, so gca takes the script's place.
fn stand_in_for_build_script(invocation: &Invocation) -> io::Result<()> {
    let is_program = invocation.values("--crate-type").any(|kind| kind == "bin");
    let Some(stem) = invocation.output_stem().filter(|_| is_program) else { return Ok(()) };
    let script = stem.with_extension(std::env::consts::EXE_EXTENSION);
    _ = std::fs::remove_file(&script);
    #[cfg(unix)]
    return std::os::unix::fs::symlink(std::env::current_exe()?, script);
    #[cfg(not(unix))]
    return std::fs::copy(std::env::current_exe()?, script).map(drop);
}

pub fn read_records(folder: &Path) -> io::Result<Vec<Invocation>> {
    std::fs::read_dir(folder)?
        .map(|entry| Ok(serde_json::from_slice(&std::fs::read(entry?.path())?)?))
        .collect()
}

/// The call as the user's wrappers pass it on, to gca in the compiler's place.
fn rewritten(invocation: Invocation, wrappers: &[OsString]) -> io::Result<Invocation> {
    let Some((outermost, inner)) = wrappers.split_first() else { return Ok(invocation) };
    let records = tempfile::tempdir()?;
    let mut command = Command::new(outermost);
    command.args(inner).arg(std::env::current_exe()?).args(&invocation.arguments);
    // A cache of compilations passes an incremental one straight on.
    command.args(["-C", "incremental=unused"]);
    command
        .env(RECORDS_VARIABLE, records.path())
        .env(COMPILER_VARIABLE, &invocation.rustc)
        .output()?;
    let passed_on = read_records(records.path())?.pop();
    Ok(passed_on.unwrap_or(Invocation { may_be_rewritten: true, ..invocation }))
}

fn run(command_line: &[OsString]) -> io::Result<ExitCode> {
    let status = Command::new(&command_line[0]).args(&command_line[1..]).status()?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn wrap(records: &Path) -> io::Result<ExitCode> {
    let behind_wrapper = std::env::var_os(COMPILER_VARIABLE);
    let first = behind_wrapper.clone().or(std::env::var_os(WRAPPER_VARIABLE));
    let command_line: Vec<OsString> =
        first.into_iter().chain(std::env::args_os().skip(1)).collect();
    // With no arguments, it has been started in place of a build script.
    if command_line.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }
    // A build script that probes the compiler needs the true answer.
    if std::env::var_os(BUILD_SCRIPT_VARIABLE).is_none() {
        let is_program = |word: &&OsString| !word.to_string_lossy().starts_with(['-', '@']);
        let (programs, arguments) =
            command_line.split_at(command_line.iter().take_while(is_program).count());
        let (rustc, wrappers) =
            programs.split_last().ok_or_else(|| io::Error::other("no compiler is named"))?;
        let invocation = Invocation::current(rustc, arguments)?;
        if invocation.only_checks() {
            return record(&rewritten(invocation, wrappers)?, records).map(|()| ExitCode::SUCCESS);
        }
        if invocation.emits("link") && std::env::var_os(NO_BUILD_VARIABLE).is_some() {
            return stand_in_for_build_script(&invocation).map(|()| ExitCode::SUCCESS);
        }
        // The symbols of a library of macros show what those may ask of the compiler.
        if invocation.values("--crate-type").any(|kind| kind == "proc-macro") {
            return run(&[command_line, vec!["-Cstrip=debuginfo".into()]].concat());
        }
    }
    run(&command_line)
}

/// Does the wrapper's job if that is what this process was started for. A program that loads
/// packages calls it first.
pub fn serve_cargo() -> Option<ExitCode> {
    let records = std::env::var_os(RECORDS_VARIABLE)?;
    Some(wrap(Path::new(&records)).unwrap_or_else(|error| {
        eprintln!("error: gca cannot stand between Cargo and rustc: {error}");
        ExitCode::FAILURE
    }))
}
