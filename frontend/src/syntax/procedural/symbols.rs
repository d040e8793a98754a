//! Tells from a library's symbols whether the server would run its macros as rustc does.
//!
//! The linker keeps only the functions and variables that a macro may use.

use object::{Object, ObjectSection, ObjectSymbol, SectionKind};
use std::path::Path;

/// The functions by which a macro asks where a token stands. The server's answers are not rustc's.
const QUESTIONS_OF_PLACE: [&str; 5] =
    ["Span::file", "Span::line", "Span::column", "Span::local_file", "Span::source_text"];

fn is_variable(library: &object::File<'_>, symbol: &object::Symbol<'_, '_>) -> bool {
    let section = symbol.section_index().and_then(|index| library.section_by_index(index).ok());
    section.is_some_and(|section| match section.kind() {
        // The loader writes addresses into constants there, and then locks them.
        SectionKind::Data => !section.name().is_ok_and(|name| name.starts_with(".data.rel.ro")),
        kind => kind.is_bss() || matches!(kind, SectionKind::Tls | SectionKind::TlsVariables),
    })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fidelity {
    /// It asks where tokens stand, or has no symbols that would show it.
    Never,
    /// It has a variable. rustc makes its calls in another order, so that could differ there.
    InSoleCall,
    Always,
}

/// Only the variables of the `stateless_crates` count.
pub fn fidelity(file: &Path, stateless_crates: &[String]) -> Result<Fidelity, String> {
    let bytes = std::fs::read(file).map_err(|error| error.to_string())?;
    let library = object::File::parse(&*bytes).map_err(|error| error.to_string())?;
    let allowed_by = |symbol: object::Symbol<'_, '_>| {
        let mangled = symbol.name().unwrap_or_default();
        let is_variable = is_variable(&library, &symbol);
        if !is_variable && !mangled.contains("4Span") {
            return Fidelity::Always;
        }
        let path = format!("{:#}", rustc_demangle::demangle(mangled));
        let krate = path.trim_start_matches('<').split("::").next().unwrap_or_default();
        let asks_for_place =
            || QUESTIONS_OF_PLACE.iter().any(|end| path.replace('>', "").ends_with(end));
        match is_variable {
            true if stateless_crates.iter().any(|name| name == krate) => Fidelity::InSoleCall,
            false if asks_for_place() => Fidelity::Never,
            _ => Fidelity::Always,
        }
    };
    Ok(library.symbols().map(allowed_by).min().unwrap_or(Fidelity::Never))
}
