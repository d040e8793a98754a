//! One program has one width of pointers and one set of options, so some inputs are analysed as
//! several programs.

use gca_frontend::{Departure, Loaded, Reading};

pub const FIRST: Reading = Reading { width_index: Some(0), follows_cargo: false };

/// The readings that must follow this one: that of Cargo's own build, and those of other widths.
pub fn after(reading: Reading, loaded: &Loaded) -> Vec<Reading> {
    // A reading in which overflow wraps covers both modes.
    let changes_code = |departure: &Departure| !matches!(departure, Departure::Overflow { .. });
    let mut more = Vec::new();
    if reading.width_index == Some(0) {
        more.extend(
            (1..loaded.width_count).map(|index| Reading { width_index: Some(index), ..reading }),
        );
        more.extend(
            (!reading.follows_cargo && loaded.departures.iter().any(changes_code))
                .then_some(Reading { follows_cargo: true, ..FIRST }),
        );
    }
    more
}

pub fn describe(departure: &Departure) -> String {
    let difference = match departure {
        Departure::PointerWidth { stated, real } => {
            format!("states pointers of {stated} bits, and Cargo builds for {real}")
        }
        Departure::Option(name) => {
            format!("states `{name}` in `cfg` otherwise than Cargo's build has it")
        }
        Departure::Overflow { really_wraps: true } => {
            "states that overflow panics, and in Cargo's build it wraps".to_owned()
        }
        Departure::Overflow { really_wraps: false } => {
            "states that overflow wraps, and in Cargo's build it panics".to_owned()
        }
    };
    format!("`[build]` in gca.toml {difference}; a check is proven only if it holds in both builds")
}
