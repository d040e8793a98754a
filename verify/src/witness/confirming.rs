//! Compiles candidates as tests in a copy of the code, and sees where each of them panics.

use gca_base::Error;
use gca_base::paths::base_of;
use gca_frontend::{CrateSource, Options};
use gca_harness::board::Board;
use gca_harness::copy::Copy;
use gca_harness::work_folder::WorkFolder;
use gca_instrument::runtime::Store;
use gca_ir::{CheckKind, Span};
use gca_project::config::Config;
use gca_project::source::Source;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Each build leaves out the tests that the one before has refused.
const MOST_BUILDS: usize = 5;
pub const LONGEST_TEST: Duration = Duration::from_secs(20);
const MODULE: &str = "gca_witnesses";
/// As `cargo test` builds, but with each macro's code placed at its call, as checks are.
const FLAGS: [&str; 5] = [
    "-Copt-level=0",
    "-Cdebuginfo=1",
    "-Cstrip=none",
    "-Coverflow-checks=on",
    "-Ccollapse-macro-debuginfo=yes",
];

#[derive(Clone)]
pub struct Candidate {
    /// Among the evidence's checks.
    pub index: usize,
    pub name: String,
    pub test: String,
    /// The file that the test is added to.
    pub home: PathBuf,
    /// Where it must panic, and how.
    pub file: PathBuf,
    pub span: Span,
    pub kind: CheckKind,
}

/// By candidate, the file in the copy and the lines that it takes there.
pub type Layout = Vec<(PathBuf, Range<u64>)>;

/// Whether a panic with this message is one of that kind, and not that of an operand in the same
/// place.
fn is_of_kind(message: &str, kind: CheckKind) -> bool {
    let of_operators = [
        ("attempt to shift", CheckKind::Shift),
        ("attempt to divide by zero", CheckKind::DivisionByZero),
        ("attempt to calculate the remainder with a divisor of zero", CheckKind::DivisionByZero),
        ("attempt to", CheckKind::Overflow),
        ("index out of bounds", CheckKind::OutOfBounds),
    ];
    kind == CheckKind::Panic
        || of_operators
            .iter()
            .find(|&&(start, _)| message.starts_with(start))
            .is_none_or(|&(_, its_kind)| its_kind == kind)
}

pub struct Builder<'a> {
    pub work_folder: &'a WorkFolder,
    pub copy: &'a Copy,
    pub krate: &'a CrateSource,
    pub has_debug_assertions: bool,
}

impl Builder<'_> {
    /// Where the compiler runs, and names files from.
    fn folder(&self) -> PathBuf {
        self.work_folder
            .tree
            .map(&self.krate.workspace().cloned().unwrap_or_else(|| base_of(&self.krate.root)))
    }

    pub fn resolved(&self, named: &str) -> Option<PathBuf> {
        self.folder().join(named).canonicalize().ok()
    }

    fn write(&self, homes: &BTreeSet<PathBuf>, all: &[Candidate]) -> Result<Layout, Error> {
        let instrumented = &self.copy.instrumented;
        let mut layout = vec![Default::default(); all.len()];
        for (home, file) in
            homes.iter().filter_map(|path| Some((path, instrumented.sources.find(path)?)))
        {
            let is_for_board = self.work_folder.board.is_some();
            let mut text = instrumented.text(file)
                + &format!("\n#[cfg(any(test, {is_for_board}))]\nmod {MODULE} {{\nuse super::*;\n");
            let mut line = text.lines().count() as u64 + 1;
            for (candidate, place) in
                all.iter().zip(&mut layout).filter(|&(candidate, _)| candidate.home == *home)
            {
                *place = (
                    self.work_folder.tree.map(home),
                    line..line + candidate.test.lines().count() as u64,
                );
                // A board has no test harness, so gca's own program calls each test by its symbol.
                let attribute = if is_for_board { "#[unsafe(no_mangle)]" } else { "#[test]" };
                text = text + &candidate.test.replacen("#[test]", attribute, 1);
                line = place.1.end;
            }
            self.work_folder.tree.write(home, &(text + "}\n"))?;
        }
        Ok(layout)
    }

    /// The program, or else the compiler's errors.
    fn compile(&self) -> Result<Result<PathBuf, Vec<Value>>, Error> {
        let krate = self.krate;
        let program = self.work_folder.folder.join("bin/witnesses");
        let mut command = match &krate.package {
            None => self.work_folder.rustc_for(krate, &program),
            Some(package) => self.work_folder.cargo_for("rustc", package, krate),
        };
        match (&krate.package, &krate.binary) {
            (None, _) => command.args(["--test", "--crate-name=witnesses", "--error-format=json"]),
            (_, binary) => command
                .arg(binary.as_ref().map_or("--lib".to_owned(), |name| format!("--bin={name}")))
                .args(["--profile=test", "--message-format=json", "--", "--cap-lints=allow"]),
        };
        let output = command
            .args(FLAGS)
            .arg(format!("-Cdebug-assertions={}", self.has_debug_assertions))
            .output()
            .map_err(|error| {
                Error::system(format!("cannot run `{}`: {error}", command.get_program().display()))
            })?;
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let messages = said.lines().filter_map(|line| line.parse::<Value>().ok());
        Ok(match output.status.success() {
            true => Ok(messages
                .filter_map(|message| message["executable"].as_str().map(PathBuf::from))
                .next_back()
                .unwrap_or(program)),
            false => Err(messages
                .map(|message| {
                    if message["message"].is_object() {
                        message["message"].clone()
                    } else {
                        message
                    }
                })
                .filter(|message| message["level"] == "error")
                .collect()),
        })
    }

    /// A candidate may name what is private, or leave a type open. Those that do not compile are
    /// dropped.
    pub fn build<T>(
        &self,
        all: &mut Vec<Candidate>,
        compile: impl Fn() -> Result<Result<T, Vec<Value>>, Error>,
    ) -> Result<Option<T>, Error> {
        let homes: BTreeSet<PathBuf> = all.iter().map(|candidate| candidate.home.clone()).collect();
        for _ in 0..MOST_BUILDS {
            let (layout, errors) = match (self.write(&homes, all)?, compile()?) {
                (_, Ok(program)) => return Ok(Some(program)),
                (layout, Err(errors)) => (layout, errors),
            };
            let place = |span: &Value| {
                Some((self.resolved(span["file_name"].as_str()?)?, span["line_start"].as_u64()?))
            };
            let blamed: Vec<(PathBuf, u64)> = errors
                .iter()
                .flat_map(|error| error["spans"].as_array())
                .flatten()
                .filter_map(place)
                .collect();
            let before = all.len();
            let mut is_kept = layout.iter().map(|(path, lines)| {
                !blamed.iter().any(|(file, line)| *file == *path && lines.contains(line))
            });
            all.retain(|_| is_kept.next() == Some(true));
            if all.len() == before {
                return Err(Error::input(format!(
                    "the code does not compile with its tests: {}",
                    errors
                        .first()
                        .and_then(|error| error["message"].as_str())
                        .unwrap_or("see `cargo test`")
                )));
            }
        }
        Ok(None)
    }

    /// Its standard error. `None` if it takes too long.
    fn run(&self, program: &Path, name: &str) -> std::io::Result<Option<String>> {
        let errors = self.work_folder.folder.join("errors");
        let start = Instant::now();
        let mut command = Command::new(program);
        command
            .current_dir(self.folder())
            .args([name, "--exact", "--nocapture"])
            .env("RUST_BACKTRACE", "1");
        let mut child = command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(std::fs::File::create(&errors)?)
            .spawn()?;
        while child.try_wait()?.is_none() {
            if start.elapsed() > LONGEST_TEST {
                return child.kill().and_then(|()| child.wait()).map(|_| None);
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(Some(String::from_utf8_lossy(&std::fs::read(errors)?).into_owned()))
    }

    /// The message of the first panic, if its innermost frame in the user's code is the candidate's
    /// place.
    fn panic_at(&self, candidate: &Candidate, errors: &str) -> Option<String> {
        let mut lines = errors.split_once("panicked at ")?.1.lines().skip(1);
        let message = lines.next()?;
        let frame = |line: &str| {
            let mut parts = line.trim_start().strip_prefix("at ")?.rsplitn(3, ':');
            let column: u32 = parts.next()?.parse().ok()?;
            let line: u32 = parts.next()?.parse().ok()?;
            // The copy may hold dependencies too, as when they are vendored.
            let path = self.resolved(parts.next()?).filter(|path| {
                let mut files = self.copy.instrumented.sources.files.iter();
                files.any(|file| {
                    *path == file.path || *path == self.work_folder.tree.map(&file.path)
                })
            })?;
            Some((path, (line, column)))
        };
        let (path, position) = lines.find_map(frame)?;
        self.is_expected(candidate, &path, position, message).then(|| message.to_owned())
    }

    pub fn is_expected(
        &self,
        candidate: &Candidate,
        path: &Path,
        position: (u32, u32),
        message: &str,
    ) -> bool {
        (path == candidate.file || path == self.work_folder.tree.map(&candidate.file))
            && (candidate.span.start..=candidate.span.end).contains(&position)
            && is_of_kind(message, candidate.kind)
    }

    /// Leaves those that compile and panic nowhere, or elsewhere.
    fn confirm(&self, all: &mut Vec<Candidate>) -> Result<Vec<(Candidate, String)>, Error> {
        let failed =
            |error: std::io::Error| Error::system(format!("cannot run the tests: {error}"));
        let Some(program) = self.build(all, || self.compile())? else { return Ok(Vec::new()) };
        let listed = String::from_utf8_lossy(
            &Command::new(&program).arg("--list").output().map_err(failed)?.stdout,
        )
        .into_owned();
        let mut confirmed: Vec<(Candidate, String)> = Vec::new();
        for candidate in std::mem::take(all) {
            let Some(name) = listed
                .lines()
                .filter_map(|line| line.strip_suffix(": test"))
                .find(|name| name.ends_with(&format!("{MODULE}::{}", candidate.name)))
            else {
                continue;
            };
            let panic = self
                .run(&program, name)
                .map_err(failed)?
                .and_then(|errors| self.panic_at(&candidate, &errors));
            match panic {
                Some(message) => confirmed.push((candidate, message)),
                None => all.push(candidate),
            }
        }
        Ok(confirmed)
    }
}

/// Those that panic where they should, each with its message.
pub fn confirm(
    source: &Source,
    config: &Config,
    options: &Options,
    candidates: Vec<Candidate>,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Candidate, String)>, Error> {
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let (mut work_folder, mut copy) = gca_harness::replay::prepare(source, options, None)?;
    let mut by_crate = BTreeMap::<usize, Vec<Candidate>>::new();
    let mut confirmed = Vec::<(Candidate, String)>::new();
    for mut candidate in candidates {
        let sources = &copy.instrumented.sources;
        let Some(file) = sources.find(&candidate.home).map(|index| &sources.files[index]) else {
            continue;
        };
        candidate.home = if file.generated_as.is_some() {
            sources.crates[file.krate].root.clone()
        } else {
            candidate.home
        };
        by_crate.entry(file.krate).or_default().push(candidate);
    }
    work_folder.board = Board::chosen(source, config, options, &copy.instrumented.sources.crates)?;
    if work_folder.board.is_some() {
        confirmed = super::on_target::confirm(&work_folder, &mut copy, &mut by_crate)?;
        work_folder.board = None;
    }
    by_crate.retain(|_, all| !all.is_empty());
    if by_crate.is_empty() {
        return Ok(confirmed);
    }
    let on_host = gca_harness::copy::host_notes(&copy.instrumented.sources.crates, true);
    warnings.extend(on_host.iter().map(|note| format!("to confirm witnesses, {note}")));
    copy.instrumented.remove_edits();
    copy.instrumented.remove_attribute("panic_handler");
    work_folder.install(&mut copy, Store::Threads)?;
    for (krate, mut all) in by_crate {
        // A debug assertion may stand in the way of a failure in the release build.
        for has_debug_assertions in [true, false] {
            let builder = Builder {
                work_folder: &work_folder,
                copy: &copy,
                krate: &copy.instrumented.sources.crates[krate],
                has_debug_assertions,
            };
            confirmed.extend(if all.is_empty() {
                Vec::new()
            } else {
                builder.confirm(&mut all)?
            });
        }
    }
    Ok(confirmed)
}
