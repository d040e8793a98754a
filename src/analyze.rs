//! `gca analyze`.

use gca_frontend::Loaded;
use gca_ir::Origin;
use gca_reports::Evidence;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const DEFAULT_FOLDER: &str = "gca-report";

#[derive(clap::Args)]
pub struct Arguments {
    /// A `.rs` file, a folder of them, or a Cargo package or workspace
    path: PathBuf,
    /// Write the JSON report here [default with no report flag: gca-report/report.json]
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the HTML report into this folder [default with no report flag: gca-report]
    #[arg(long, value_name = "FOLDER")]
    html: Option<PathBuf>,
    /// Turn on these features, separated by commas
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    features: Vec<String>,
    /// Leave out the package's default features
    #[arg(long)]
    no_default_features: bool,
    /// Where a build script wrote the files that are included from OUT_DIR [default: the latest build]
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
}

/// Tells whether the code has no alarm.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    // It draws only on a terminal.
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear).with_message("reading the source");
    spinner
        .set_style(ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").map_err(|error| error.to_string())?);
    spinner.enable_steady_tick(Duration::from_millis(200));

    let features = arguments.features.iter().flat_map(|names| names.split_whitespace()).map(str::to_owned).collect();
    let options = gca_frontend::Options {
        features,
        no_default_features: arguments.no_default_features,
        out_dir: arguments.out_dir.clone(),
    };
    let loaded =
        gca_frontend::load(&arguments.path, &options, gca_analyzer::evaluate).map_err(|error| error.to_string())?;
    if !has_code(&loaded) {
        return Err(format!("{}: there is no function to analyse", arguments.path.display()));
    }
    let show = |done: usize, total: usize, name: &str| {
        spinner.set_message(format!("entry point {done} of {total}: {}", gca_reports::printable(name)))
    };
    let outcome = gca_analyzer::analyze(&loaded.program, &show);
    if let Some(&function) = outcome.lost_in.first() {
        return Err(format!(
            "gca lost track of a value in `{}`, so there is no verdict; this is a fault in gca, or the code does not compile",
            loaded.program[function].name
        ));
    }

    spinner.set_message("writing the reports");
    let evidence = crate::evidence::gather(&arguments.path, &loaded, &outcome);
    let written = write_reports(arguments, &loaded, &evidence);
    spinner.finish_and_clear();
    let coloured = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let text = gca_reports::terminal(&evidence, coloured) + written.as_deref().unwrap_or_default();
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot print the report: {error}"))
        }
        _ => written.map(|_| evidence.summary.alarms() == 0),
    }
}

fn has_code(Loaded { program, files, .. }: &Loaded) -> bool {
    let functions = program
        .functions
        .iter()
        .filter(|function| function.origin == Origin::Source)
        .filter_map(|function| function.span);
    functions.chain(program.sites.iter().map(|site| site.span)).any(|span| files[span.file.index()].reported)
}

/// Returns the lines that say where the reports are.
fn write_reports(arguments: &Arguments, loaded: &Loaded, evidence: &Evidence) -> Result<String, String> {
    let (json, html) = match (&arguments.json, &arguments.html) {
        (None, None) => (Some(Path::new(DEFAULT_FOLDER).join("report.json")), Some(PathBuf::from(DEFAULT_FOLDER))),
        (json, html) => (json.clone(), html.clone()),
    };
    let create = |path: &Path| {
        let is_source = path.canonicalize().is_ok_and(|real| loaded.files.iter().any(|file| file.path == real));
        if is_source || path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
            return Err(std::io::Error::other("a report would overwrite source there"));
        }
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::File::create(path)
    };
    let failed = |path: &Path, error: std::io::Error| format!("{}: cannot be written: {error}", path.display());
    let mut written = String::new();
    if let Some(path) = &json {
        let write = |mut out: BufWriter<std::fs::File>| {
            gca_reports::json(evidence, &mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush())
        };
        create(path).map(BufWriter::new).and_then(write).map_err(|error| failed(path, error))?;
        written += &format!("JSON report: {}\n", path.display());
    }
    if let Some(folder) = &html {
        gca_reports::html(evidence, |name, page| create(&folder.join(name))?.write_all(page.as_bytes()))
            .map_err(|error| failed(folder, error))?;
        written += &format!("HTML report: {}\n", folder.join("index.html").display());
    }
    Ok(gca_reports::printable(&written))
}
