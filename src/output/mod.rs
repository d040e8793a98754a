//! Where reports go.

mod plan;

use gca_base::Error;
use gca_base::writing::{Content, write};
use gca_evidence::Report;
pub use plan::Plan;
use std::io::Write;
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

    /// With no report flag, here or `elsewhere`, both reports go to their usual place.
    fn json_and_folder(&self, elsewhere: bool) -> (Option<&Path>, Option<&Path>) {
        match (self.json.as_deref(), self.html.as_deref()) {
            (None, None) if !elsewhere => {
                (Some(Path::new(DEFAULT_JSON)), Some(Path::new(DEFAULT_FOLDER)))
            }
            stated => stated,
        }
    }

    /// For a run that writes these reports too.
    pub fn plan(&self, exports: &[&Path]) -> Plan {
        self.plan_with(!exports.is_empty(), exports.iter().map(PathBuf::from).collect())
    }

    pub fn plan_with(&self, elsewhere: bool, mut files: Vec<PathBuf>) -> Plan {
        let (json, folder) = self.json_and_folder(elsewhere);
        files.extend(json.map(Path::to_owned));
        Plan::new(files, folder.map(Path::to_owned))
    }

    /// `names` are those of the document beside the HTML, of which the first is the PDF's.
    pub fn plan_document(&self, pdf: Option<&Path>, names: &[&str]) -> Plan {
        let folder = self.json_and_folder(false).1;
        let beside =
            names[usize::from(pdf.is_some())..].iter().filter_map(|name| Some(folder?.join(name)));
        self.plan_with(false, beside.chain(pdf.map(Path::to_owned)).collect())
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

    fn finish(
        &mut self,
        title: &str,
        path: &Path,
        result: std::io::Result<()>,
    ) -> Result<(), Error> {
        result.map_err(|error| {
            Error::system(format!("{}: cannot be written: {error}", path.display()))
        })?;
        self.mention(title, path);
        Ok(())
    }

    pub fn file(
        &mut self,
        title: &str,
        path: &Path,
        content: Content,
        fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
    ) -> Result<(), Error> {
        let result = write(path, content, &self.inputs, fill);
        self.finish(title, path, result)
    }

    pub fn json_and_html(
        &mut self,
        to: &Destinations,
        elsewhere: bool,
        report: &Report,
    ) -> Result<(), Error> {
        let (json, folder) = to.json_and_folder(elsewhere);
        let write_json = |path: &Path| {
            write(path, Content::Report, &self.inputs, |out| {
                gca_reports::json(report, &mut *out).and_then(|()| writeln!(out))
            })
        };
        let write_html = |folder: &Path| {
            gca_reports::html(report, &mut |name, text| {
                let content = if name.ends_with(".html") { Content::Report } else { Content::Data };
                write(&folder.join(name), content, &self.inputs, |out| {
                    out.write_all(text.as_bytes())
                })
                .map_err(|error| {
                    if name == "index.html" {
                        error
                    } else {
                        std::io::Error::other(format!("{name}: {error}"))
                    }
                })
            })
        };
        let (of_json, of_html) =
            gca_base::threads::both(|| json.map(write_json), || folder.map(write_html));
        json.zip(of_json)
            .map_or(Ok(()), |(path, result)| self.finish("JSON report", path, result))?;
        folder.zip(of_html).map_or(Ok(()), |(folder, result)| {
            self.finish("HTML report", &folder.join("index.html"), result)
        })
    }

    pub fn pdf(&mut self, path: &Path, report: &Report) -> Result<(), Error> {
        let document = gca_reports::document_of(report)
            .ok_or("only an audit or a validation record makes a PDF")?;
        self.file("PDF report", path, Content::Report, |out| {
            out.write_all(&gca_reports::document::pdf(&document)?)
        })
    }

    /// All three forms. Unless it has its own place, the PDF goes beside the HTML under `name`.
    pub fn document(
        &mut self,
        pdf: Option<&Path>,
        name: &str,
        to: &Destinations,
        report: &Report,
    ) -> Result<(), Error> {
        let folder = to.json_and_folder(false).1;
        let pdf = pdf.map(Path::to_owned).or(folder.map(|folder| folder.join(name)));
        pdf.iter()
            .try_for_each(|path| self.pdf(path, report))
            .and_then(|()| self.json_and_html(to, false, report))
    }

    /// For a file that an engine has written.
    pub fn mention(&mut self, title: &str, path: &Path) {
        self.written += &format!("{title}: {}\n", path.display());
    }

    /// Writes the reports, and prints `text` even if that fails. `write` tells whether a flag has
    /// asked for a report elsewhere.
    pub fn deliver(
        mut self,
        text: &str,
        to: &Destinations,
        report: &Report,
        write: impl FnOnce(&mut Self) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let written =
            write(&mut self).and_then(|is_elsewhere| self.json_and_html(to, is_elsewhere, report));
        crate::console::print(&format!("{text}{}", self.written()))?;
        written
    }

    pub fn written(&self) -> String {
        gca_base::printable(&self.written)
    }
}
