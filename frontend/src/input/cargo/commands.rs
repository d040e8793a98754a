//! Runs Cargo, and reads what it says.

use super::folder::BuildFolder;
use super::inert::InertFolder;
use super::wrapper::{
    BUILD_SCRIPT_VARIABLE, COMPILER_VARIABLE, Invocation, NO_BUILD_VARIABLE, RECORDS_VARIABLE,
    WRAPPER_VARIABLE, read_records,
};
use super::{MANIFEST, Request};
use gca_base::{Error, InputError};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

/// The words with which Cargo starts a line that tells what it is waiting for.
const PROGRESS_WORDS: [&str; 4] = ["Blocking ", "Compiling ", "Downloading ", "Updating "];
/// The same for lines that tell nothing of an error.
const IDLE_WORDS: [&str; 5] =
    ["Adding ", "Checking ", "Downloaded ", "Locking ", "warning: build failed"];

#[derive(Deserialize)]
pub struct Metadata {
    pub workspace_root: PathBuf,
    /// The members.
    pub packages: Vec<Package>,
}

#[derive(Deserialize)]
pub struct Package {
    pub manifest_path: PathBuf,
    pub targets: Vec<Target>,
}

#[derive(Deserialize)]
pub struct Target {
    pub name: String,
    pub kind: Vec<String>,
    pub src_path: PathBuf,
}

impl Target {
    /// Whether it is a library or a binary, which is what ships.
    pub fn is_product(&self) -> bool {
        !self.kind.iter().any(|kind| {
            ["bench", "custom-build", "example", "proc-macro", "test"].contains(&&**kind)
        })
    }
}

#[derive(Deserialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Message {
    CompilerArtifact {
        package_id: String,
        manifest_path: PathBuf,
        target: Target,
    },
    BuildScriptExecuted {
        package_id: String,
        out_dir: PathBuf,
    },
    #[serde(other)]
    Other,
}

/// A package that a build has used, for the product or only to make it.
#[derive(Clone, Default)]
pub struct UsedPackage {
    /// Whether it comes from a folder, and not from a registry or from git.
    pub is_local: bool,
    pub has_build_script: bool,
    pub crate_names: Vec<String>,
}

/// What one `cargo build` would do.
pub struct Build {
    pub workspace: PathBuf,
    /// In no particular order.
    pub invocations: Vec<Invocation>,
    /// By their folders.
    pub packages: BTreeMap<PathBuf, UsedPackage>,
}

pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn cargo(subcommand: &str, package: &Path, start_in: Option<&InertFolder>) -> Command {
    let mut command = Command::new("cargo");
    command
        .arg(subcommand)
        .arg("--manifest-path")
        .arg(package.join(MANIFEST))
        .args(["--color", "never"]);
    // Fetching could start a program that the project names, to supply a password.
    command.args(start_in.map(|_| "--offline"));
    command.current_dir(start_in.map_or(package, |folder| &folder.path));
    command
}

/// Returns the standard output, or else Cargo's own words.
fn output_of(command: &mut Command, progress: fn(&str)) -> Result<String, Error> {
    let started =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = started.map_err(|error| {
        Error::system(format!("a package needs Cargo, which cannot be run: {error}"))
    })?;
    let mut stdout = child.stdout.take().expect("it is piped");
    let stderr = BufReader::new(child.stderr.take().expect("it is piped"));
    let mut output = Vec::new();
    let mut complaint = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(|| stdout.read_to_end(&mut output));
        for line in stderr.split(b'\n').map_while(Result::ok) {
            let line = String::from_utf8_lossy(&line).into_owned();
            let starts_with_one_of =
                |words: &[&str]| words.iter().any(|word| line.trim_start().starts_with(word));
            if starts_with_one_of(&PROGRESS_WORDS) {
                progress(&line);
            } else if !starts_with_one_of(&IDLE_WORDS) {
                complaint.push(line);
            }
        }
    });
    match child.wait() {
        Ok(status) if status.success() => Ok(String::from_utf8_lossy(&output).into_owned()),
        _ => Err(Error::input(format!("Cargo says:\n{}", complaint.join("\n").trim_end()))),
    }
}

/// It runs nothing of the project if it starts in an inert folder.
pub fn metadata(package: &Path, start_in: Option<&InertFolder>) -> Result<Metadata, InputError> {
    let mut command = cargo("metadata", package, start_in);
    output_of(command.args(["--no-deps", "--format-version", "1"]), |_| {})
        .and_then(|text| {
            serde_json::from_str(&text)
                .map_err(|error| Error::system(format!("cannot read Cargo's answer: {error}")))
        })
        .map_err(|message| InputError::in_file(&package.join(MANIFEST), message))
}

/// Each is opened once, and stays locked while this process may read from it.
fn build_folder(workspace: &Path) -> Result<Arc<BuildFolder>, Error> {
    static OPEN: Mutex<BTreeMap<PathBuf, Arc<BuildFolder>>> = Mutex::new(BTreeMap::new());
    let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    if !open.contains_key(workspace) {
        open.insert(workspace.to_owned(), Arc::new(BuildFolder::open(workspace)?));
    }
    Ok(open[workspace].clone())
}

/// Has Cargo work on a copy of the lock file, which it may then bring up to date.
fn use_copy_of_lock_file(
    command: &mut Command,
    workspace: &Path,
    scratch: &Path,
) -> std::io::Result<()> {
    let copy = scratch.join("Cargo.lock");
    if workspace.join("Cargo.lock").is_file() {
        std::fs::write(&copy, std::fs::read(workspace.join("Cargo.lock"))?)?;
    }
    // Unlike `RUSTC_BOOTSTRAP`, this does not change what build scripts learn of the compiler.
    command.env("__CARGO_TEST_CHANNEL_OVERRIDE_DO_NOT_USE_THIS", "nightly");
    command.arg("-Zlockfile-path").env("CARGO_RESOLVER_LOCKFILE_PATH", copy);
    Ok(())
}

fn used_packages(
    messages: &str,
    folder: &BuildFolder,
) -> std::io::Result<BTreeMap<PathBuf, UsedPackage>> {
    let mut by_id: BTreeMap<String, (PathBuf, UsedPackage)> = BTreeMap::new();
    for message in messages.lines().filter_map(|line| serde_json::from_str(line).ok()) {
        match message {
            Message::CompilerArtifact { package_id, manifest_path, target } => {
                let is_local = package_id.starts_with("path+");
                let (package_folder, package) = by_id.entry(package_id).or_default();
                *package_folder = real(manifest_path.parent().unwrap_or(&manifest_path));
                package.is_local = is_local;
                package.crate_names.push(target.name.replace('-', "_"));
            }
            Message::BuildScriptExecuted { package_id, out_dir } => {
                if package_id.starts_with("path+") {
                    folder.expire(&out_dir)?;
                }
                by_id.entry(package_id).or_default().1.has_build_script = true;
            }
            Message::Other => {}
        }
    }
    Ok(by_id.into_values().collect())
}

fn check(
    request: &Request,
    workspace: &Path,
    start_in: Option<&InertFolder>,
    progress: fn(&str),
) -> Result<Build, Error> {
    let failed = |error: std::io::Error| Error::system(format!("cannot record the build: {error}"));
    let folder = build_folder(workspace)?;
    // What stands in for a build script must never be taken for the script itself.
    let target_dir = folder.path.join(if request.no_build { "planned" } else { "built" });
    let configuration = cargo_config2::Config::load_with_cwd(&request.folder)
        .map_err(|error| Error::input(format!("cannot read Cargo's configuration: {error}")))?;
    let is_named = |wrapper: &PathBuf| !wrapper.as_os_str().is_empty();
    let users_wrapper = configuration.build.rustc_wrapper.filter(is_named);
    let has_wrapper = users_wrapper.is_some()
        || configuration.build.rustc_workspace_wrapper.is_some_and(|wrapper| is_named(&wrapper));
    let attempt = |on_a_copy: bool| {
        let scratch = gca_base::scratch::Scratch::new()?;
        let records = scratch.path().join("records");
        std::fs::create_dir(&records).map_err(failed)?;
        let mut command = cargo("check", &request.folder, start_in);
        command.args(request.flags()).arg("--message-format=json-render-diagnostics");
        command.env("CARGO_TARGET_DIR", &target_dir).env("CARGO_BUILD_BUILD_DIR", &target_dir);
        command
            .env("RUSTC_WRAPPER", std::env::current_exe().map_err(failed)?)
            .env_remove(WRAPPER_VARIABLE)
            .env_remove(COMPILER_VARIABLE);
        command
            .env(RECORDS_VARIABLE, &records)
            .env_remove(BUILD_SCRIPT_VARIABLE)
            .env_remove(NO_BUILD_VARIABLE);
        match request.no_build {
            true => command.env(NO_BUILD_VARIABLE, "1").env("RUSTC_WORKSPACE_WRAPPER", ""),
            false => command.envs(users_wrapper.iter().map(|wrapper| (WRAPPER_VARIABLE, wrapper))),
        };
        if on_a_copy {
            use_copy_of_lock_file(&mut command, workspace, scratch.path()).map_err(failed)?;
        } else if workspace.join("Cargo.lock").is_file() {
            command.arg("--locked");
        }
        let messages = output_of(&mut command, progress)?;
        let packages = used_packages(&messages, &folder).map_err(failed)?;
        let mut invocations = read_records(&records).map_err(failed)?;
        invocations
            .iter_mut()
            .for_each(|invocation| invocation.may_be_rewritten |= request.no_build && has_wrapper);
        Ok(Build { workspace: workspace.to_owned(), invocations, packages })
    };
    // The user's lock file is out of date, or cannot be written.
    attempt(false).or_else(|complaint: Error| {
        if complaint.to_string().contains("Cargo.lock") { attempt(true) } else { Err(complaint) }
    })
}

/// One command may load the same code several times, and must then see the same build.
pub fn build(request: &Request, progress: fn(&str)) -> Result<Arc<Build>, InputError> {
    static KNOWN: Mutex<BTreeMap<Request, Arc<Build>>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if !known.contains_key(request) {
        let inert = request.no_build.then(|| InertFolder::like(&request.folder)).transpose()?;
        let workspace = real(&metadata(&request.folder, inert.as_ref())?.workspace_root);
        let build = check(request, &workspace, inert.as_ref(), progress)
            .map_err(|message| InputError::in_file(&request.folder.join(MANIFEST), message))?;
        known.insert(request.clone(), Arc::new(build));
    }
    Ok(known[request].clone())
}
