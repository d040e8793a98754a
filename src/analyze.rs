//! `gca analyze`.

use crate::analysis::{self, Analysed};
use crate::config;
use crate::output::{Destinations, Output};
use crate::source::Configured;
use std::io::IsTerminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Configured,
    #[command(flatten)]
    destinations: Destinations,
    /// 0: functions apart; 1: calls in context; 2: then more work on what is unproven; 3: ten times as much [default: 2]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    precision: Option<u8>,
    /// Compare gca's checks with the assertions in rustc's MIR. For a package, Cargo runs its build scripts and macros
    #[arg(long)]
    cross_check: bool,
}

/// Tells whether the code has no alarm.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    let (spinner, source, config) = (analysis::spinner()?, &arguments.input.source, arguments.input.config()?);
    let (options, precision) =
        (source.options(&config), arguments.precision.and_then(config::precision_of).unwrap_or(config.precision()));
    let Analysed { loaded, outcome, assumptions } =
        analysis::analyse(source, &config, options.clone(), precision, &spinner)?;
    let mut evidence = crate::evidence::gather(&source.path, config.path(), &loaded, &outcome, assumptions);
    crate::origins::name_by_comments(&config, &mut evidence)?;
    if arguments.cross_check {
        spinner.set_message("asking rustc");
        evidence.cross_check = Some(crate::cross_check::run(&source.path, &loaded, &options, &outcome)?);
    }

    spinner.set_message("writing the reports");
    let mut output = Output::new(loaded.files.iter().map(|file| file.path.clone()));
    let written =
        output.json_and_html(&arguments.destinations, false, &evidence, |pages| gca_reports::html(&evidence, pages));
    spinner.finish_and_clear();
    let coloured = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    crate::print(&(gca_reports::terminal(&evidence, coloured) + &output.written()))?;
    written.map(|()| evidence.holds())
}
