//! `gca instrument`.

use crate::flags;
use gca_base::Error;
use gca_harness::copy::{self, Subject, Tree};
use gca_instrument::runtime::Store;
use gca_instrument::{ConstFunctions, Counts, Criterion, Judge, Level, Settings};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    /// Write the copy into this folder, which must be empty or an earlier copy. Your own files in
    /// it stay
    #[arg(long, short, value_name = "FOLDER", default_value = "gca-instrumented")]
    out: PathBuf,
    #[command(flatten)]
    probes: flags::Probes,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let source = arguments.input.source.get();
    let config = arguments.input.config()?;
    let options = source.options(&config);
    let subject = Subject::read(&source.path, &options, false)?;
    // Code outside the copy may use a public `const fn` in a constant.
    let usual = Settings {
        level: Level::Mcdc,
        const_functions: ConstFunctions::Private,
        // gca does not build this copy, so it could not fall back on the calls.
        expands_macros: false,
        is_for_target: true,
    };
    let mut copy = subject.instrument(&arguments.probes.get().settings(usual), &options)?;
    let scratch = gca_base::scratch::Scratch::new()?;
    let tree = Tree { top: copy.top(), root: scratch.path().to_owned(), is_linked: false };
    copy.write(&tree, Store::Ram, Path::new(""))?;
    copy::export(&tree.root, &arguments.out, &copy.path)?;
    let judged = Judge::new(&copy.instrumented, &Counts::default()).finish(Criterion::Masking);
    let place = format!(
        "The instrumented copy is in {}, with {} counters.\n",
        arguments.out.display(),
        copy.instrumented.counters()
    );
    crate::console::print(
        &(gca_reports::coverage::not_measured(&judged.not_measured) + &gca_base::printable(&place)),
    )
}
