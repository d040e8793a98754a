//! No review is lost, no test is skipped, no file of the user's is replaced, and no stale pass is
//! left.

mod damage;
mod false_passes;
mod files;
mod reviews;
#[path = "../support/mod.rs"]
mod support;
mod tables;

use std::path::PathBuf;
use support::Run;
use tempfile::TempDir;

const CHART: &str = "format 1
chart Guard
  language C
  saturate off
  period 100 ms
  execute-at-initialization on
  input speed: int16
  output brake: boolean
  default -> Free
  state Free
    entry: brake = false;
    -> Braking [speed > 100]
  state Braking
    entry: brake = true;
    -> Free [speed <= 100]
";

const SETTINGS: &str =
    "[model]\nfile = 'guard.chart'\n[build]\noverflow = 'panic'\npointer-width = 32
[[component]]\ninit = 'Guard::new'\nstep = 'Guard::step'\nperiod = '100 ms'\n";

struct Project(TempDir);

impl Project {
    fn of(files: &[(&str, &str)]) -> Self {
        Project(support::project(files))
    }

    /// A chart with its translation and a vector that covers it. It passes the gate.
    fn guard(more: &[(&str, &str)]) -> Self {
        let usual = [
            ("guard.chart", CHART),
            ("gca.toml", SETTINGS),
            ("vectors/all.csv", "speed\n0\n0\n200\n200\n0\n"),
        ];
        let project = Project::of(&[&usual, more].concat());
        project.expect("model translate . --out generated/lib.rs", 0, "");
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        support::edit(&self.0, name, old, new);
    }

    /// Each sheet is given as CSV without quotes.
    fn write_workbook(&self, name: &str, sheets: &[(&str, &str)]) {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        for (title, text) in sheets {
            let sheet = workbook.add_worksheet().set_name(*title).unwrap();
            for (row, line) in (0..).zip(text.lines()) {
                for (column, cell) in (0..).zip(line.split(',')) {
                    match cell.parse::<f64>() {
                        Ok(number) => sheet.write(row, column, number).unwrap(),
                        Err(_) => sheet.write(row, column, cell).unwrap(),
                    };
                }
            }
        }
        self.write(name, workbook.save_to_buffer().unwrap());
    }

    fn run(&self, line: &str) -> Run {
        support::gca(self.0.path(), &line.split(' ').collect::<Vec<_>>())
    }

    #[track_caller]
    fn expect(&self, line: &str, status: i32, message: &str) -> Run {
        let run = self.run(line);
        support::assert_says(&run, status, message);
        run
    }
}
