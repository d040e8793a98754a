//! `gca ir`, which shows contributors what the front end has made of some code.

use crate::console::print;
use gca_base::Error;
use gca_ir::{Listing, Origin};
use gca_project::config::Config;
use gca_project::source::Source;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    path: PathBuf,
    /// Show the functions whose paths end in this, those of libraries too [default: all of the
    /// user's]
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let source = Source::at(arguments.path.clone());
    let config = Config::find(&source.path)?;
    let mut program = source.load(&source.options(&config))?.program;
    config.apply(&mut program)?;
    for function in &program.functions {
        let is_shown = match &arguments.function {
            Some(name) => function.name.ends_with(name),
            None => matches!(function.origin, Origin::Source | Origin::Driver),
        };
        if is_shown {
            print(&format!("{}\n", Listing { program: &program, function }))?;
        }
    }
    let defects: Vec<String> = gca_ir::verify(&program).iter().map(ToString::to_string).collect();
    if defects.is_empty() { Ok(()) } else { Err(Error::fault(defects.join("\n"))) }
}
