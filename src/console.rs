//! The standard output and error.

use gca_base::Error;
use std::io::{IsTerminal, Write};

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::system(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}

/// Nobody is left to tell if this fails.
pub fn print_aside(text: &str) {
    _ = std::io::stderr().write_all(gca_base::printable(text).as_bytes());
}

pub fn is_coloured() -> bool {
    std::io::stdout().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
