//! Where reports go.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

const DEFAULT_FOLDER: &str = "gca-report";
pub const DEFAULT_JSON: &str = "gca-report/report.json";

#[derive(clap::Args)]
pub struct Destinations {
    /// Write the JSON report here [default with no report flag: gca-report/report.json]
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the HTML report into this folder [default with no report flag: gca-report]
    #[arg(long, value_name = "FOLDER")]
    html: Option<PathBuf>,
}

/// Takes a page's name and its text.
pub type Pages<'a> = &'a mut dyn FnMut(&str, &str) -> std::io::Result<()>;

/// A JSON report of any command.
pub fn read_report(path: &Path) -> Result<serde_json::Value, String> {
    let text: String = gca_frontend::read_text(path).map_err(|error| error.to_string())?;
    let report: serde_json::Value = serde_json::from_str(&text)
        .map_err(|error| format!("{}: not a JSON report of gca: {error}", path.display()))?;
    match report["format"].as_u64().filter(|_| report["checks"].is_array()) {
        Some(format) if format == u64::from(crate::evidence::REPORT_FORMAT) => Ok(report),
        Some(format) => Err(format!("{}: this gca does not read reports of format {format}", path.display())),
        None => Err(format!("{}: not a JSON report of gca", path.display())),
    }
}

pub struct Output {
    /// The files that no report may replace.
    inputs: Vec<PathBuf>,
    /// The lines that say where the reports are.
    written: String,
}

impl Output {
    pub fn new(inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        Output { inputs: inputs.into_iter().collect(), written: String::new() }
    }

    fn create(&self, path: &Path) -> std::io::Result<std::fs::File> {
        let is_input = path.canonicalize().is_ok_and(|real| self.inputs.contains(&real));
        if is_input || path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
            return Err(std::io::Error::other("a report would overwrite source there"));
        }
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::File::create(path)
    }

    fn finish(&mut self, title: &str, path: &Path, result: std::io::Result<()>) -> Result<(), String> {
        result.map_err(|error| format!("{}: cannot be written: {error}", path.display()))?;
        self.written += &format!("{title}: {}\n", path.display());
        Ok(())
    }

    pub fn file(
        &mut self,
        title: &str,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
    ) -> Result<(), String> {
        let result =
            self.create(path).map(BufWriter::new).and_then(|mut out| write(&mut out).and_then(|()| out.flush()));
        self.finish(title, path, result)
    }

    /// With no report flag, here or `elsewhere`, both reports go to their usual place.
    pub fn json_and_html(
        &mut self,
        to: &Destinations,
        elsewhere: bool,
        evidence: &impl serde::Serialize,
        html: impl FnOnce(Pages<'_>) -> std::io::Result<()>,
    ) -> Result<(), String> {
        let (json, folder) = match (to.json.as_deref(), to.html.as_deref()) {
            (None, None) if !elsewhere => (Some(Path::new(DEFAULT_JSON)), Some(Path::new(DEFAULT_FOLDER))),
            stated => stated,
        };
        json.map_or(Ok(()), |path| {
            self.file("JSON report", path, |out| gca_reports::json(evidence, &mut *out).and_then(|()| writeln!(out)))
        })?;
        let Some(folder) = folder else { return Ok(()) };
        let result = html(&mut |name, page| self.create(&folder.join(name))?.write_all(page.as_bytes()));
        self.finish("HTML report", &folder.join("index.html"), result)
    }

    pub fn written(&self) -> String {
        gca_reports::printable(&self.written)
    }
}
