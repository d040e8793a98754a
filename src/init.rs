//! `gca init`.

use crate::flags;
use gca_base::Error;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: flags::Source,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let path = gca_project::template::write_for(&arguments.source.get())?;
    crate::console::print(&gca_base::printable(&format!(
        "Wrote {}. It assumes nothing until you edit it.\n",
        path.display()
    )))
}
