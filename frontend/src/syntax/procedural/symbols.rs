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

/// rustc makes its calls in another order, and on one thread, so a variable of one of the
/// `stateless_crates` could hold something else there.
pub fn runs_as_in_rustc(file: &Path, stateless_crates: &[String]) -> Result<bool, String> {
    let bytes = std::fs::read(file).map_err(|error| error.to_string())?;
    let library = object::File::parse(&*bytes).map_err(|error| error.to_string())?;
    let differs = |symbol: object::Symbol<'_, '_>| {
        let mangled = symbol.name().unwrap_or_default();
        let is_variable = is_variable(&library, &symbol);
        if !is_variable && !mangled.contains("4Span") {
            return false;
        }
        let path = format!("{:#}", rustc_demangle::demangle(mangled));
        let krate = path.trim_start_matches('<').split("::").next().unwrap_or_default();
        match is_variable {
            true => stateless_crates.iter().any(|name| name == krate),
            false => QUESTIONS_OF_PLACE.iter().any(|end| path.replace('>', "").ends_with(end)),
        }
    };
    Ok(library.symbols().next().is_some() && !library.symbols().any(differs))
}
