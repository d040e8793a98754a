//! `gca init`.

use crate::flags;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: flags::Source,
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let path = gca_project::template::write_for(&arguments.source.get())?;
    crate::console::print(&gca_base::printable(&format!(
        "Wrote {}. It assumes nothing until you edit it.\n",
        path.display()
    )))
}
