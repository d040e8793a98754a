//! The flags that several commands share, and the plain values that the engines take for them.

use gca_base::Error;
use gca_instrument::Criterion;
use gca_project::config::Config;
use gca_project::config::standard::HIGHEST_SIL;
use std::num::{NonZero, NonZeroU32};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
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
    /// Run no build script and no procedural macro. What gca then cannot see is an alarm or an
    /// error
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
    /// Where a build script wrote the files that are included from OUT_DIR [default: gca runs the
    /// script]
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    /// Where vectors and witnesses run [default: on the target if gca.toml has `[target]`]
    #[arg(long, value_name = "WHERE")]
    run_on: Option<RunOn>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RunOn {
    /// This machine
    Host,
    /// Through the runner of gca.toml, or else that of Cargo
    Target,
}

#[derive(clap::Args)]
pub struct Configured {
    #[command(flatten)]
    pub source: Source,
    /// Read this configuration [default: the gca.toml in PATH, or in the nearest folder above it]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

impl Source {
    pub fn get(&self) -> gca_project::source::Source {
        gca_project::source::Source {
            path: self.path.clone(),
            packages: self.package.clone(),
            target: self.target.clone(),
            profile: self.profile.clone(),
            no_build: self.no_build,
            macro_timeout: self.macro_timeout.map(Duration::from_secs),
            features: self.features.clone(),
            no_default_features: self.no_default_features,
            out_dir: self.out_dir.clone(),
            run_on: self.run_on.map(|place| match place {
                RunOn::Host => gca_project::source::RunOn::Host,
                RunOn::Target => gca_project::source::RunOn::Target,
            }),
        }
    }
}

impl Configured {
    pub fn config(&self) -> Result<Config, Error> {
        Config::of(&self.source.path, self.config.as_deref()).map_err(Error::from)
    }
}

#[derive(clap::Args)]
pub struct Limits {
    /// The solver's budget for each search, which gives the same results on every machine [default:
    /// 1000000]
    #[arg(long, value_name = "COUNT")]
    conflicts: Option<NonZeroU32>,
    /// The cap on each search's time, as in `30s` [default: 2min]
    #[arg(long, value_name = "TIME", value_parser = gca_project::config::seconds)]
    time_limit: Option<f64>,
    /// The cap on each search's memory [default: 2048]
    #[arg(long, value_name = "MB")]
    memory_limit: Option<NonZeroU32>,
}

impl Limits {
    pub fn get(&self) -> gca_project::config::prove::Limits {
        let Limits { conflicts, time_limit, memory_limit } = *self;
        gca_project::config::prove::Limits { conflicts, time_limit, memory_limit }
    }
}

#[derive(clap::Args)]
pub struct Settings {
    /// Set each rule's level for this safety integrity level [default: as in gca.toml, or else all
    /// advisory]
    #[arg(
        long,
        value_name = "0-4",
        value_parser = clap::value_parser!(u8).range(0..=i64::from(HIGHEST_SIL))
    )]
    pub sil: Option<u8>,
    /// 0: functions apart; 1: calls in context; 2: then more work on what is unproven; 3: ten times
    /// as much [default: 2]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    precision: Option<u8>,
    /// Work on this many threads [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<NonZero<usize>>,
    /// Compare gca's checks, callees and types with rustc's MIR [default: only in an audit]
    #[arg(long)]
    cross_check: bool,
    /// Look for a failing test of each alarm, or else for a proof by the solver. This compiles and
    /// runs the code
    #[arg(long)]
    witness: bool,
    #[command(flatten)]
    pub limits: Limits,
}

impl Settings {
    pub fn get(&self) -> gca_verify::analyze::Settings {
        let Settings { sil, precision, threads, cross_check, witness, .. } = *self;
        gca_verify::analyze::Settings {
            sil,
            precision,
            threads,
            cross_check,
            tries_cross_check: false,
            witness,
            limits: self.limits.get(),
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Level {
    /// Functions and branches, with the fewest probes
    Branch,
    /// Also statements, conditions and MC/DC
    Mcdc,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ConstFunctions {
    None,
    Private,
    All,
}

#[derive(clap::Args)]
pub struct Probes {
    /// What is counted [default: mcdc]
    #[arg(long)]
    level: Option<Level>,
    /// Which `const fn` lose their `const` to be measured, unless a constant may call them
    /// [default: all for `cover`, private for `instrument`]
    #[arg(long, value_name = "WHICH")]
    const_fn: Option<ConstFunctions>,
    /// Whether the expansions of macro calls are measured [default: true for `cover`, false for
    /// `instrument`]
    #[arg(long, value_name = "BOOL")]
    expand_macros: Option<bool>,
}

impl Probes {
    pub fn get(&self) -> gca_harness::copy::Probes {
        let level = |level: Level| match level {
            Level::Branch => gca_instrument::Level::Branch,
            Level::Mcdc => gca_instrument::Level::Mcdc,
        };
        let const_functions = |which: ConstFunctions| match which {
            ConstFunctions::None => gca_instrument::ConstFunctions::None,
            ConstFunctions::Private => gca_instrument::ConstFunctions::Private,
            ConstFunctions::All => gca_instrument::ConstFunctions::All,
        };
        gca_harness::copy::Probes {
            level: self.level.map(level),
            const_functions: self.const_fn.map(const_functions),
            expands_macros: self.expand_macros,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Mcdc {
    Masking,
    UniqueCause,
}

impl Mcdc {
    pub fn get(self) -> Criterion {
        match self {
            Mcdc::Masking => Criterion::Masking,
            Mcdc::UniqueCause => Criterion::UniqueCause,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

#[derive(clap::Args)]
#[group(id = "vector-arguments")]
pub struct Vectors {
    /// Run the vectors in this file or folder [default: those that gca.toml names, or the folder
    /// `vectors` beside it]
    #[arg(long, value_name = "PATH")]
    vectors: Vec<PathBuf>,
    /// Run the vectors of the component with this step only
    #[arg(long, value_name = "STEP")]
    component: Option<String>,
    /// A step of a vector that takes longer than this is a hang
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

impl Vectors {
    pub fn get(&self) -> gca_harness::vectors::Selection {
        gca_harness::vectors::Selection {
            vectors: self.vectors.clone(),
            component: self.component.clone(),
            timeout: self.timeout,
        }
    }
}
