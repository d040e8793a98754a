//! Where reports go.

use gca_reports::Report;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

const DEFAULT_FOLDER: &str = "gca-report";
pub const DEFAULT_JSON: &str = "gca-report/report.json";

#[derive(clap::Args, Default)]
pub struct Destinations {
    /// Write the JSON report here [default with no report flag: gca-report/report.json]
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the HTML report into this folder [default with no report flag: gca-report]
    #[arg(long, value_name = "FOLDER")]
    html: Option<PathBuf>,
}

impl Destinations {
    pub fn only_html() -> Self {
        Destinations { json: None, html: Some(DEFAULT_FOLDER.into()) }
    }

    pub fn are_stated(&self) -> bool {
        self.json.is_some() || self.html.is_some()
    }
}

/// A reader sees the old file or the whole of the new one. A device or a pipe is just written to.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> std::io::Result<()> {
    let fill = |file: &File| {
        let mut out: BufWriter<&File> = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let (real, old): (PathBuf, Option<std::fs::Metadata>) =
        (path.canonicalize().unwrap_or_else(|_| path.to_owned()), path.metadata().ok());
    if old.as_ref().is_some_and(|own| !own.is_file() || own.permissions().readonly()) || path.starts_with("/dev") {
        return fill(&File::create(path)?);
    }
    let folder: &Path = real.parent().filter(|own| !own.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".gca-").make_in(folder, |own| File::create_new(own))?;
    fill(draft.as_file())?;
    old.iter().try_for_each(|own| draft.as_file().set_permissions(own.permissions()))?;
    // What people have typed must outlast a loss of power. A report can be made again.
    if path.extension().is_some_and(|own| own == "toml") {
        draft.as_file().sync_all()?;
    }
    draft.persist(real).map(drop).map_err(|error| error.error)
}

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

/// The same, whole.
pub fn read_evidence(path: &Path) -> Result<Report, String> {
    Report::read(read_report(path)?).map_err(|error| format!("{}: this report is damaged: {error}", path.display()))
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

    fn create(&self, path: &Path, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> std::io::Result<()> {
        let is_input = path.canonicalize().is_ok_and(|real| self.inputs.contains(&real));
        if is_input || path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
            return Err(std::io::Error::other("a report would overwrite source there"));
        }
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        replace(path, write)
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
        let result = self.create(path, write);
        self.finish(title, path, result)
    }

    /// With no report flag, here or `elsewhere`, both reports go to their usual place.
    pub fn json_and_html(&mut self, to: &Destinations, elsewhere: bool, report: &Report) -> Result<(), String> {
        let (json, folder) = match (to.json.as_deref(), to.html.as_deref()) {
            (None, None) if !elsewhere => (Some(Path::new(DEFAULT_JSON)), Some(Path::new(DEFAULT_FOLDER))),
            stated => stated,
        };
        let write_json =
            |path: &Path| self.create(path, |out| gca_reports::json(report, &mut *out).and_then(|()| writeln!(out)));
        let write_html = |folder: &Path| {
            report.html(&mut |name, page| self.create(&folder.join(name), |out| out.write_all(page.as_bytes())))
        };
        let (of_json, of_html): (Option<std::io::Result<()>>, Option<std::io::Result<()>>) =
            crate::threads::both(|| json.map(write_json), || folder.map(write_html));
        json.zip(of_json).map_or(Ok(()), |(path, result)| self.finish("JSON report", path, result))?;
        folder.zip(of_html).map_or(Ok(()), |(own, result)| self.finish("HTML report", &own.join("index.html"), result))
    }

    pub fn pdf(&mut self, path: &Path, report: &Report) -> Result<(), String> {
        let document = report.document().ok_or("only an audit or a validation record makes a PDF")?;
        self.file("PDF report", path, |out| out.write_all(&gca_reports::document::pdf(&document)?))
    }

    /// All three forms. Unless it has its own place, the PDF goes beside the HTML under `name`.
    pub fn document(
        &mut self,
        pdf: Option<&Path>,
        name: &str,
        to: &Destinations,
        report: &Report,
    ) -> Result<(), String> {
        let folder: Option<&Path> = to.html.as_deref().or((!to.are_stated()).then_some(Path::new(DEFAULT_FOLDER)));
        let pdf: Option<PathBuf> = pdf.map(Path::to_owned).or(folder.map(|own| own.join(name)));
        pdf.iter().try_for_each(|path| self.pdf(path, report)).and_then(|()| self.json_and_html(to, false, report))
    }

    pub fn written(&self) -> String {
        gca_reports::printable(&self.written)
    }
}
