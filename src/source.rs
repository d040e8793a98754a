//! The arguments that say which code a command works on, and the loading of that code.

use crate::config::Config;
use gca_frontend::{Loaded, Options, PendingTree};
use gca_ir::Origin;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args, Clone, Default)]
pub struct Source {
    /// A `.rs` file, a folder of them, or a Cargo package or workspace
    pub path: PathBuf,
    /// Take only this package of a workspace, as `cargo build -p` does
    #[arg(long, short, value_name = "NAME")]
    package: Vec<String>,
    /// Take the build for this target [default: as in gca.toml, or else as Cargo is configured]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Take the build with this profile of Cargo's [default: release]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Run no build script and no procedural macro. What gca then cannot see is an alarm or an error
    #[arg(long)]
    no_build: bool,
    /// Give up on one call of a procedural macro after this long
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..=86_400))]
    macro_timeout: Option<u64>,
    /// Turn on these features, separated by commas, each as `NAME` or `PACKAGE/NAME`
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    features: Vec<String>,
    /// Leave out the package's default features
    #[arg(long)]
    no_default_features: bool,
    /// Where a build script wrote the files that are included from OUT_DIR [default: gca runs the script]
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
}

#[derive(clap::Args, Clone, Default)]
pub struct Configured {
    #[command(flatten)]
    pub source: Source,
    /// Read this configuration [default: the gca.toml in PATH, or in the nearest folder above it]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Configured {
    pub fn config(&self) -> Result<Config, String> {
        self.config
            .as_deref()
            .map_or_else(|| Config::find(&self.source.path), Config::read)
            .map_err(|error| error.to_string())
    }
}

impl Source {
    pub fn at(path: PathBuf) -> Self {
        Source { path, ..Source::default() }
    }

    /// The configuration's options, with what the flags add.
    pub fn options(&self, config: &Config) -> Options {
        let mut options = config.options();
        options.features.extend(self.features.iter().flat_map(|names| names.split_whitespace()).map(str::to_owned));
        options.no_default_features |= self.no_default_features;
        Options {
            out_dir: self.out_dir.clone(),
            packages: self.package.clone(),
            target: self.target.clone().or(options.target),
            profile: self.profile.clone().or(options.profile),
            no_build: self.no_build,
            macro_timeout: self.macro_timeout.map_or(options.macro_timeout, Duration::from_secs),
            progress: crate::analysis::show_progress,
            ..options
        }
    }

    pub fn load(&self, options: &Options) -> Result<Loaded, String> {
        self.load_with_tree(options).map(|own| own.0)
    }

    pub fn load_with_tree(&self, options: &Options) -> Result<(Loaded, PendingTree), String> {
        let (loaded, tree): (Loaded, PendingTree) =
            gca_frontend::load(&self.path, options, gca_analyzer::evaluate).map_err(|error| error.to_string())?;
        let Loaded { program, files, .. } = &loaded;
        let functions = program.functions.iter().filter(|function| function.origin == Origin::Source);
        let mut spans = functions
            .filter_map(|function| function.span)
            .chain(program.unsupported_items.iter().map(|&site| program[site].span));
        // A file of constants or of derives, in a crate with functions, has checks that no other part reports.
        let has_code: bool = spans.clone().next().is_some() && program.sites.iter().any(|own| own.reported);
        // The code may be in the crates of another width.
        match has_code || loaded.width_count > 1 || spans.any(|span| files[span.file.index()].reported) {
            true => Ok((loaded, tree)),
            false => Err(format!("{}: there is no function to analyse", self.path.display())),
        }
    }
}
