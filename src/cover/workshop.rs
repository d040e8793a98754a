//! The folder in which a copy is built and run, and the tools that do so.

use crate::copy::{self, Copy, Subject, Tree};
use gca_frontend::{AnalysedCrate, Options};
use gca_instrument::Counts;
use gca_instrument::runtime::Store;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

/// Stands in for `rustc`, so that a command which calls it without Cargo finds the runtime.
const RUSTC_WRAPPER: &str = r#"#!/bin/sh
case "$*" in
    *"--extern gca_probes="* | *"--crate-name gca_probes "*) exec "$GCA_RUSTC" "$@" ;;
    *) exec "$GCA_RUSTC" "$@" --extern "gca_probes=$GCA_PROBES/libgca_probes.rlib" -L "$GCA_PROBES" ;;
esac
"#;

pub struct Workshop {
    pub folder: PathBuf,
    pub tree: Tree,
    /// For Cargo.
    features: Vec<String>,
    _scratch: Option<tempfile::TempDir>,
}

pub fn status_of(command: &mut Command) -> Result<ExitStatus, String> {
    command.status().map_err(|error| format!("cannot run `{}`: {error}", command.get_program().display()))
}

pub fn built(command: &mut Command, what: &str) -> Result<(), String> {
    let advice = "if the original does, try `--const-fn none`, and keep the copy with `--work FOLDER` to look at it";
    status_of(command)?.success().then_some(()).ok_or_else(|| format!("{what} does not compile; {advice}"))
}

fn rustc() -> OsString {
    std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into())
}

/// The folders in which Cargo is to run, each with whether for its whole workspace.
pub fn cargo_folders(crates: &[AnalysedCrate], path: &Path) -> BTreeSet<(PathBuf, bool)> {
    let holders = crates.iter().flat_map(|krate| &krate.package).filter(|package| path.starts_with(package));
    let member = holders.max_by_key(|package| package.components().count());
    let folder = |workspace: &PathBuf| {
        member.filter(|member| *member != workspace).map_or((workspace.clone(), true), |member| (member.clone(), false))
    };
    crates.iter().flat_map(|krate| &krate.workspace).map(folder).collect()
}

impl Workshop {
    pub fn new(kept: Option<&Path>, original: &Path, options: &Options) -> Result<Self, String> {
        if !cfg!(unix) {
            return Err(
                "running a copy needs Linux or another Unix; elsewhere use `gca instrument` and `--counts`".to_owned()
            );
        }
        let scratch = kept.is_none().then(|| tempfile::Builder::new().prefix("gca-").tempdir()).transpose();
        let scratch = scratch.map_err(|error| format!("cannot make a folder for the copy: {error}"))?;
        let folder =
            copy::prepare_folder(kept.or(scratch.as_ref().map(tempfile::TempDir::path)).unwrap_or(original), original)?;
        let mut features = Vec::from_iter(options.no_default_features.then(|| "--no-default-features".to_owned()));
        features.extend(options.features.iter().map(|feature| format!("--features={feature}")));
        let tree = Tree { top: PathBuf::from("/"), root: folder.join("copy"), is_linked: true };
        let workshop = Workshop { folder, tree, features, _scratch: scratch };
        ["counts", "bin", "target"]
            .iter()
            .try_for_each(|part| std::fs::create_dir_all(workshop.folder.join(part)))
            .map_err(|error| error.to_string())?;
        Ok(workshop)
    }

    /// A command that runs in the copy of `folder`. An instrumented build must never land among the user's own.
    pub fn command(&self, program: impl AsRef<OsStr>, folder: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.tree.map(folder)).env("PWD", self.tree.map(folder));
        command
            .env("CARGO_TARGET_DIR", self.folder.join("target"))
            .env("CARGO_BUILD_BUILD_DIR", self.folder.join("target"));
        command
    }

    pub fn cargo(&self, subcommand: &str, (folder, is_whole): &(PathBuf, bool)) -> Command {
        let mut command = self.command("cargo", folder);
        command.arg(subcommand).args(&self.features).args(is_whole.then_some("--workspace"));
        command
    }

    /// Runs a build, and returns what Cargo says of it.
    pub fn messages(&self, cargo: &mut Command, what: &str) -> Result<Vec<serde_json::Value>, String> {
        let (path, failed) = (self.folder.join("messages"), |error: std::io::Error| error.to_string());
        built(
            cargo.arg("--message-format=json-render-diagnostics").stdout(std::fs::File::create(&path).map_err(failed)?),
            what,
        )?;
        Ok(std::fs::read_to_string(path).map_err(failed)?.lines().filter_map(|line| line.parse().ok()).collect())
    }

    /// The latest build's generated code may be out of date, so it is made again.
    pub fn renewed(&self, subject: Subject, options: &mut Options) -> Result<Subject, String> {
        if options.out_dir.is_some() || subject.sources.generated_includes.is_empty() {
            return Ok(subject);
        }
        let out_dirs: BTreeMap<PathBuf, PathBuf> = self.generate(&subject)?;
        let subject: Subject = Subject::read(&subject.path, options, subject.sources.known, out_dirs.clone())?;
        options.out_dir =
            subject.sources.crates.iter().find_map(|krate| out_dirs.get(krate.package.as_ref()?)).cloned();
        Ok(subject)
    }

    /// Runs the build scripts on a plain copy. Returns the `OUT_DIR` of each package.
    fn generate(&self, subject: &Subject) -> Result<BTreeMap<PathBuf, PathBuf>, String> {
        let files: BTreeSet<PathBuf> = BTreeSet::new();
        self.tree
            .copy(&subject.folders(), &files)
            .and_then(|()| self.tree.link_surroundings(&subject.folders(), &files))?;
        let mut out_dirs: BTreeMap<PathBuf, PathBuf> = BTreeMap::new();
        for folder in cargo_folders(&subject.sources.crates, &subject.path) {
            let messages = self.messages(&mut self.cargo("check", &folder), "the package")?;
            for script in messages.iter().filter(|message| message["reason"] == "build-script-executed") {
                let manifest = messages
                    .iter()
                    .filter(|own| own["package_id"] == script["package_id"])
                    .find_map(|own| own["manifest_path"].as_str());
                let package = manifest.and_then(|path| {
                    Some(self.tree.top.join(Path::new(path).parent()?.strip_prefix(&self.tree.root).ok()?))
                });
                out_dirs.extend(package.zip(script["out_dir"].as_str().map(PathBuf::from)));
            }
        }
        Ok(out_dirs)
    }

    /// Replaces the copy.
    pub fn install(&self, copy: &mut Copy, store: Store) -> Result<(), String> {
        _ = std::fs::remove_dir_all(&self.tree.root);
        copy.write(&self.tree, store, &self.folder.join("counts"))?;
        // A command may expect its build in the usual place.
        let usual = copy
            .instrumented
            .sources
            .crates
            .iter()
            .flat_map(|krate| &krate.workspace)
            .map(|workspace| workspace.join("target"));
        usual
            .filter(|usual| !self.tree.map(usual).exists())
            .try_for_each(|usual| self.tree.link(&usual, &self.folder.join("target")))
    }

    /// Builds the runtime for crates that Cargo does not build.
    pub fn build_runtime(&self, copy: &Copy, store: Store) -> Result<(), String> {
        let mut command = self.command(rustc(), &copy.runtime_folder());
        command.args([
            "src/lib.rs",
            "--edition=2024",
            "--crate-type=rlib",
            "--crate-name=gca_probes",
            "--cap-lints=allow",
            "-O",
            "--out-dir",
        ]);
        command
            .arg(self.folder.join("bin"))
            .args(store.features().iter().map(|feature| format!("--cfg=feature={feature:?}")));
        built(&mut command, "the probe runtime")
    }

    /// Compiles a file without a manifest.
    pub fn rustc(&self, root: &Path, edition: u32, features: &[String], output: &Path) -> Command {
        let (mut command, libraries) = (self.command(rustc(), root.parent().unwrap_or(root)), self.folder.join("bin"));
        command
            .arg(Path::new(".").join(root.file_name().unwrap_or_default()))
            .arg(format!("--edition={edition}"))
            .arg("--cap-lints=allow");
        command.args(["--extern", "gca_probes", "-L"]).arg(libraries).arg("-o").arg(output);
        command.args(features.iter().map(|feature| format!("--cfg=feature={feature:?}")));
        command
    }

    pub fn wrap_rustc(&self, command: &mut Command, for_cargo_too: bool) -> Result<(), String> {
        let (folder, paths) = (self.folder.join("bin"), std::env::var_os("PATH").unwrap_or_default());
        let real = std::env::split_paths(&paths)
            .map(|folder| folder.join(rustc()))
            .find(|path| path.is_file())
            .ok_or("there is no `rustc` on the PATH")?;
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o755);
        let file = options.write(true).create(true).truncate(true).open(folder.join("rustc"));
        file.and_then(|mut file| std::io::Write::write_all(&mut file, RUSTC_WRAPPER.as_bytes()))
            .map_err(|error| error.to_string())?;
        let paths = std::env::join_paths([folder.clone()].into_iter().chain(std::env::split_paths(&paths)))
            .map_err(|error| error.to_string())?;
        command
            .envs(for_cargo_too.then(|| ("RUSTC", folder.join("rustc"))))
            .env("GCA_RUSTC", real)
            .env("GCA_PROBES", folder)
            .env("PATH", paths);
        Ok(())
    }

    /// Takes in what has been counted since the last time. `test` names the test of a thread.
    pub fn collect(&self, copy: &Copy, counts: &mut Counts, test: impl Fn(&str) -> String) -> Result<(), String> {
        counts
            .collect(&copy.instrumented, &self.folder.join("counts"), test)
            .map_err(|error| format!("cannot read the counts: {error}"))
    }
}
