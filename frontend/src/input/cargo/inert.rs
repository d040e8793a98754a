//! A place from which Cargo can plan a project's build and run nothing of it.
//!
//! In the project's folder, a configuration or a toolchain file could name any program as the
//! compiler, or put a library into its environment. So Cargo starts elsewhere, below copies that
//! keep only what describes the build.

use super::wrapper::{codegen_options, flag_values};
use crate::input::rustc::decides_cfg;
use gca_base::{InputError, read_text};
use std::path::{Path, PathBuf};
use toml::{Table, Value};

const DESCRIPTIVE_TABLES: [&str; 5] = ["patch", "paths", "profile", "resolver", "source"];
/// The keys in those tables whose values are paths, which start from the folder above `.cargo`.
const PATH_KEYS: [&str; 4] = ["directory", "local-registry", "path", "paths"];

pub struct InertFolder {
    pub path: PathBuf,
    _scratch: gca_base::scratch::Scratch,
}

fn anchored(value: &Value, is_path: bool, base: &Path) -> Value {
    match value {
        Value::String(path) if is_path => base.join(path).to_string_lossy().as_ref().into(),
        Value::Array(items) => {
            items.iter().map(|item| anchored(item, is_path, base)).collect::<Vec<_>>().into()
        }
        Value::Table(table) => {
            let entries =
                table.iter().filter(|(key, _)| *key != "rustflags" && *key != "codegen-backend");
            Value::Table(
                entries
                    .map(|(key, item)| {
                        (key.clone(), anchored(item, PATH_KEYS.contains(&&**key), base))
                    })
                    .collect(),
            )
        }
        other => other.clone(),
    }
}

/// Other flags can make rustc load a plugin.
fn descriptive_flags(flags: &Value) -> Value {
    let words: Vec<String> = match flags {
        Value::Array(words) => words.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
        text => text.as_str().unwrap_or_default().split_whitespace().map(str::to_owned).collect(),
    };
    let options = flag_values(&words, "--cfg").map(|option| format!("--cfg={option}"));
    let settings = codegen_options(&words).into_iter().filter(|setting| decides_cfg(setting));
    options.chain(settings.map(|setting| format!("-C{setting}"))).collect::<Vec<_>>().into()
}

fn descriptive_part(configuration: &Table, base: &Path) -> Table {
    let flags_of = |table: &Value| {
        Table::from_iter(
            table.get("rustflags").map(|flags| ("rustflags".to_owned(), descriptive_flags(flags))),
        )
    };
    let mut kept = Table::new();
    for (key, value) in configuration {
        let entries = value.as_table().into_iter().flatten();
        let part = match key.as_str() {
            "build" => {
                let is_file =
                    |target: &Value| target.as_str().is_some_and(|name| name.ends_with(".json"));
                let mut build = flags_of(value);
                build.extend(
                    value
                        .get("target")
                        .map(|name| ("target".to_owned(), anchored(name, is_file(name), base))),
                );
                build.into()
            }
            "target" => Value::Table(
                entries.map(|(name, table)| (name.clone(), flags_of(table).into())).collect(),
            ),
            "registries" => {
                let index_of = |table: &Value| {
                    Table::from_iter(
                        table.get("index").map(|index| ("index".to_owned(), index.clone())),
                    )
                };
                Value::Table(
                    entries.map(|(name, table)| (name.clone(), index_of(table).into())).collect(),
                )
            }
            key if DESCRIPTIVE_TABLES.contains(&key) => {
                anchored(value, PATH_KEYS.contains(&key), base)
            }
            _ => continue,
        };
        kept.insert(key.clone(), part);
    }
    kept
}

/// The files that configure Cargo in a folder, the nearest first. That of Cargo's home applies
/// everywhere.
pub fn configuration_files(folder: &Path) -> Vec<PathBuf> {
    let home = std::env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::home_dir()?.join(".cargo")));
    let folders = folder
        .ancestors()
        .map(|above| above.join(".cargo"))
        .filter(|cargo| Some(cargo) != home.as_ref());
    let file_in = |cargo: PathBuf| {
        ["config", "config.toml"]
            .map(|name| cargo.join(name))
            .into_iter()
            .find(|file| file.is_file())
    };
    folders.filter_map(file_in).collect()
}

impl InertFolder {
    /// One with none of the project's configuration.
    pub fn empty(package: &Path) -> Result<Self, InputError> {
        let scratch = gca_base::scratch::Scratch::new()
            .map_err(|message| InputError::in_file(package, message))?;
        Ok(InertFolder { path: scratch.path().to_owned(), _scratch: scratch })
    }

    pub fn like(package: &Path) -> Result<Self, InputError> {
        let mut folder = InertFolder::empty(package)?;
        // Each copy lies below the one before, so that Cargo gives them their old precedence.
        for file in configuration_files(package).iter().rev() {
            let configuration: Table = read_text(file)?
                .parse()
                .map_err(|error| InputError::in_file(file, format!("invalid TOML: {error}")))?;
            if configuration.contains_key("include") {
                return Err(InputError::in_file(
                    file,
                    "`--no-build` cannot follow `include` in Cargo's configuration",
                ));
            }
            let kept = descriptive_part(&configuration, file.ancestors().nth(2).unwrap_or(package));
            folder.path.push("below");
            std::fs::create_dir_all(folder.path.join(".cargo"))
                .and_then(|()| {
                    std::fs::write(folder.path.join(".cargo/config.toml"), kept.to_string())
                })
                .map_err(|error| InputError::in_file(file, format!("cannot be copied: {error}")))?;
        }
        Ok(folder)
    }
}
