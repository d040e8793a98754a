//! Runs one case of the validation suite through this very executable, as a user would.

use super::marks;
use gca_base::Error;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Output};

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../tests/cases/", $name)))),*] };
}

const MARKED: [(&str, &str); 20] = embedded![
    "sound/arithmetic.rs",
    "sound/casts.rs",
    "sound/callers.rs",
    "sound/effects.rs",
    "sound/hidden_meanings.rs",
    "sound/library.rs",
    "sound/library_code_out_of_sight.rs",
    "sound/names_and_types.rs",
    "sound/state.rs",
    "language/control_flow.rs",
    "language/macros.rs",
    "language/outside_the_subset.rs",
    "precise/machines.rs",
    "precise/relations.rs",
    "configured/inputs.rs",
    "configured/inputs.toml",
    "configured/components.rs",
    "configured/components.toml",
    "configured/target.rs",
    "configured/target.toml"
];

pub type Files = BTreeMap<String, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub name: String,
    pub requirements: Vec<String>,
    pub answer: Option<String>,
    /// The set of files that it starts from.
    project: Option<String>,
    #[serde(default)]
    step: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    /// Each a file, a text in it, and what replaces that.
    #[serde(default)]
    edit: Vec<[String; 3]>,
    run: String,
    status: i32,
    #[serde(default)]
    says: Vec<String>,
    /// Values of the JSON report, by their pointers.
    #[serde(default)]
    report: BTreeMap<String, Value>,
}

fn embedded(name: &str) -> Option<&'static str> {
    MARKED.iter().find(|&&(file, _)| file == name).map(|&(_, text)| text)
}

/// All the text that is embedded here.
pub fn sources() -> String {
    MARKED.map(|(_, text)| text).concat()
}

fn output_of(program: &Path, arguments: &[&str], folder: &Path) -> Result<Output, Error> {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).env_remove("CARGO_TARGET_DIR");
    command
        .output()
        .map_err(|error| Error::system(format!("`{}` did not start: {error}", program.display())))
}

fn write(folder: &Path, name: &str, text: &str) -> Result<(), Error> {
    let path = folder.join(name);
    path.parent()
        .map_or(Ok(()), std::fs::create_dir_all)
        .and_then(|()| std::fs::write(path, text))
        .map_err(|error| Error::input(format!("{name}: {error}")))
}

fn report_in(folder: &Path) -> Value {
    gca_project::reports::read_report(&folder.join(crate::output::DEFAULT_JSON)).unwrap_or_default()
}

fn first_line(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).lines().next().unwrap_or_default().to_owned()
}

impl Step {
    fn faults(&self, gca: &Path, folder: &Path) -> Result<Vec<String>, Error> {
        for [name, old, new] in &self.edit {
            let text = std::fs::read_to_string(folder.join(name))
                .ok()
                .filter(|text| text.contains(old))
                .ok_or_else(|| Error::input(format!("{name} has no `{old}`")))?;
            write(folder, name, &text.replacen(old, new, 1))?;
        }
        let output = output_of(gca, &self.run.split(' ').collect::<Vec<&str>>(), folder)?;
        let said =
            String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
        let report = report_in(folder);
        let status = (output.status.code() != Some(self.status)).then(|| {
            format!(
                "ended with {}, not {}. {}",
                output.status,
                self.status,
                first_line(&output.stderr)
            )
        });
        let words = self
            .says
            .iter()
            .filter(|words| !said.contains(*words))
            .map(|words| format!("did not say \"{words}\""));
        let found = |pointer: &str| report.pointer(pointer).unwrap_or_default();
        let values =
            self.report.iter().filter(|&(pointer, expected)| found(pointer) != expected).map(
                |(pointer, value)| format!("gave {} for {pointer}, not {value}", found(pointer)),
            );
        Ok(status
            .into_iter()
            .chain(words)
            .chain(values)
            .map(|fault| format!("`gca {}` {fault}", self.run))
            .collect())
    }
}

impl Case {
    /// A marked case needs the compiler for its witnesses.
    pub fn needs_rustc(&self) -> bool {
        self.step.is_empty()
            || self.step.iter().any(|step| {
                ["cover", "gate", "audit"].iter().any(|name| step.run.starts_with(name))
            })
    }

    pub fn known_answer(&self) -> String {
        self.answer.clone().unwrap_or_else(|| {
            let count = embedded(&self.name).map_or(0, |text| text.matches("//~ ").count());
            format!(
                "The verdicts on {count} marked lines, and no alarm on any other. This \
                machine's compiler confirms each panic by running it."
            )
        })
    }

    fn of_marks(&self, gca: &Path, folder: &Path) -> Result<Vec<String>, Error> {
        let source = embedded(&self.name).ok_or("this case is not embedded")?;
        let name = self.name.rsplit('/').next().unwrap_or_default();
        write(folder, name, source)?;
        write(
            folder,
            "gca.toml",
            embedded(&self.name.replace(".rs", ".toml")).unwrap_or_default(),
        )?;
        let analysed = output_of(gca, &["analyze", name], folder)?;
        let report = report_in(folder);
        let mut faults = marks::wrong_verdicts(
            source,
            report["checks"]
                .as_array()
                .ok_or_else(|| first_line(&analysed.stderr))
                .map_err(Error::input)?,
        );
        write(folder, "case.rs", &marks::with_witnesses(source))?;
        let built =
            output_of(Path::new("rustc"), &[&marks::FLAGS[..], &["case.rs"]].concat(), folder)?;
        if !built.status.success() {
            return Err(Error::input(format!("rustc says: {}", first_line(&built.stderr))));
        }
        faults.extend(marks::wrong_marks(
            source,
            &String::from_utf8_lossy(&output_of(&folder.join("case"), &[], folder)?.stdout),
        ));
        Ok(faults)
    }

    /// With none, it has passed.
    pub fn faults(
        &self,
        gca: &Path,
        projects: &BTreeMap<String, Files>,
    ) -> Result<Vec<String>, Error> {
        let scratch = gca_base::scratch::Scratch::new()?;
        let Some(project) = &self.project else { return self.of_marks(gca, scratch.path()) };
        projects
            .get(project)
            .ok_or("its project is not in the suite")?
            .iter()
            .try_for_each(|(name, text)| write(scratch.path(), name, text))?;
        Ok(self
            .step
            .iter()
            .map(|step| step.faults(gca, scratch.path()))
            .collect::<Result<Vec<Vec<String>>, Error>>()?
            .concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn a_tool_that_passes_everything_fails_every_case() {
        let suite = super::super::suite();
        for case in &suite.case {
            assert_ne!(
                case.faults(Path::new("true"), &suite.project),
                Ok(Vec::new()),
                "{}",
                case.name
            );
            assert!(
                case.requirements
                    .iter()
                    .all(|id| suite.requirement.iter().any(|requirement| requirement.id == *id)),
                "{}",
                case.name
            );
        }
    }
}
