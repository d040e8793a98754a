//! Talks to the toolchain's `rust-analyzer-proc-macro-srv`, which loads libraries of macros and
//! runs them.

use gca_base::Error;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use tempfile::TempDir;

const PROGRAM: &str = "rust-analyzer-proc-macro-srv";
const PROTOCOL_VERSION: u64 = 6;
/// For what runs no macro.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Server {
    child: Child,
    requests: ChildStdin,
    lines: Receiver<String>,
    /// Where it keeps its temporary files, which it cannot remove once it is killed.
    _scratch: TempDir,
}

fn program(rustc: &Path) -> Result<PathBuf, Error> {
    let sysroot = crate::input::rustc::sysroot(rustc)?;
    let file = format!("{PROGRAM}{}", std::env::consts::EXE_SUFFIX);
    let found = ["libexec", "lib"]
        .map(|folder| sysroot.join(folder).join(&file))
        .into_iter()
        .find(|path| path.is_file());
    found.ok_or_else(|| {
        Error::system(format!(
            "the toolchain in `{}` lacks {PROGRAM}, which runs procedural macros; \
             `--no-build` does without them",
            sysroot.display()
        ))
    })
}

impl Server {
    pub fn start(rustc: &Path) -> Result<Self, Error> {
        let mut command = Command::new(program(rustc)?);
        command.env("RUST_ANALYZER_INTERNALS_DO_NOT_USE", "this is unstable");
        let scratch = TempDir::new()
            .map_err(|error| Error::system(format!("cannot make a temporary folder: {error}")))?;
        command.env(if cfg!(windows) { "TMP" } else { "TMPDIR" }, scratch.path());
        let started =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut child =
            started.map_err(|error| Error::system(format!("cannot run {PROGRAM}: {error}")))?;
        let requests = child.stdin.take().expect("it is piped");
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let (sender, lines) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let mut lines = output.split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        let mut server = Server { child, requests, lines, _scratch: scratch };
        let version = server.ask(&json!({ "ApiVersionCheck": {} }), "ApiVersionCheck", PATIENCE)?;
        if version != PROTOCOL_VERSION {
            return Err(Error::system(format!(
                "this toolchain's {PROGRAM} speaks version {version} of its protocol, and \
                 gca knows only version {PROTOCOL_VERSION}; use Rust 1.95, or `--no-build`"
            )));
        }
        server.ask(
            &json!({ "SetConfig": { "span_mode": "RustAnalyzer" } }),
            "SetConfig",
            PATIENCE,
        )?;
        Ok(server)
    }

    /// Returns what the answer has under `key`. After an error the server is of no more use.
    pub fn ask(&mut self, request: &Value, key: &str, timeout: Duration) -> Result<Value, Error> {
        let ended = || Error::input("it has ended the process that runs macros");
        self.requests.write_all(format!("{request}\n").as_bytes()).map_err(|_| ended())?;
        let start = format!("{{\"{key}\":");
        let begun = std::time::Instant::now();
        let late = || {
            Error::input(format!(
                "it has not ended in {} s; `--macro-timeout` allows more",
                timeout.as_secs()
            ))
        };
        while let Some(left) = timeout.checked_sub(begun.elapsed()) {
            let line = self.lines.recv_timeout(left).map_err(|error| match error {
                RecvTimeoutError::Timeout => late(),
                RecvTimeoutError::Disconnected => ended(),
            })?;
            // What a macro prints comes the same way.
            let answer =
                line.rfind(&start).and_then(|at| serde_json::from_str::<Value>(&line[at..]).ok());
            if let Some(mut answer) = answer {
                return Ok(answer[key].take());
            }
        }
        Err(late())
    }

    pub fn list(&mut self, library: &Path) -> Result<Value, Error> {
        self.ask(&json!({ "ListMacros": { "dylib_path": library } }), "ListMacros", PATIENCE)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
