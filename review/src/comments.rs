//! Justifications that stand in the source: `// gca-justify(KIND): REASON`.

use gca_evidence::Source;
use gca_instrument::outline::Outline;
use std::collections::HashMap;

const MARK: &str = "gca-justify(";

/// The reasons, by file, line and kind. A comment on a line of its own is about the next line of
/// code.
pub fn in_files(files: &[Source]) -> HashMap<(String, u32, String), String> {
    let mut all: HashMap<(String, u32, String), String> = HashMap::new();
    for file in files.iter().filter(|source| source.text.contains(MARK)) {
        let lines: Vec<&str> = file.text.lines().collect();
        for (line, comment) in Outline::new(file.text).comments() {
            let stated = comment
                .strip_prefix("//")
                .and_then(|text| text.trim().strip_prefix(MARK)?.split_once("):"));
            let Some((kinds, reason)) = stated.filter(|&(_, reason)| !reason.trim().is_empty())
            else {
                continue;
            };
            let comments = lines[line as usize - 1..]
                .iter()
                .take_while(|text| text.trim().starts_with("//"))
                .count();
            let key =
                |kind: &str| (file.path.clone(), line + comments as u32, kind.trim().to_owned());
            all.extend(kinds.split(',').map(|kind| (key(kind), reason.trim().to_owned())));
        }
    }
    all
}
