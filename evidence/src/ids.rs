use std::collections::HashMap;

/// How much of each end of an expression goes into its id. A generated sum may be megabytes long.
const CONTEXT: usize = 120;

/// Names checks and decisions by their function, their kind and their text, but not by lines or
/// spacing.
#[derive(Default)]
pub struct Ids {
    occurrences: HashMap<u64, u32>,
}

impl Ids {
    /// Equal expressions are numbered in the order in which they are asked for.
    pub fn next(&mut self, names: [&str; 3], expression: &str) -> String {
        let text = expression.chars().filter(|character| !character.is_whitespace());
        let names = names.into_iter().flat_map(|name| name.chars().chain(['\0']));
        let characters = names.chain(text.clone().take(CONTEXT)).chain(text.rev().take(CONTEXT));
        // FNV-1a, which unlike the standard hasher is the same in every release.
        let hash = characters.fold(0xCBF2_9CE4_8422_2325, |hash: u64, character| {
            (hash ^ u64::from(character)).wrapping_mul(0x100_0000_01B3)
        });
        let occurrence = self.occurrences.entry(hash).or_default();
        *occurrence += 1;
        format!("{hash:016x}-{occurrence}")
    }
}
