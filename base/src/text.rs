//! Reads text files as people save them.

use crate::error::InputError;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use std::path::Path;

/// The text of a file whose format does not prescribe an encoding, with `\n` at the ends of its
/// lines.
pub fn decode(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector
        .guess(None, Utf8Detection::Allow)
        .decode(bytes)
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// For the formats that demand UTF-8. The text has no byte order mark, and `\n` for `\r\n`, as
/// rustc reads it.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let bytes = crate::read_bytes(path)
        .map_err(|error| InputError::in_file(path, format!("cannot be read: {error}")))?;
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes);
    let text = str::from_utf8(bytes).map_err(|error| {
        let before = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
        let byte = bytes[error.valid_up_to()];
        let message = format!(
            "the file is not UTF-8 (byte {byte:#04X}), but perhaps UTF-16 or Latin-1; \
                save it as UTF-8"
        );
        InputError::after(path, &before, message)
    })?;
    // To rustc a lone carriage return ends no line, so the first comment would swallow the whole
    // file.
    if text.contains('\r') && !text.trim_end().contains('\n') && text.trim_end().contains('\r') {
        let message =
            "the lines end in a carriage return alone; save the file with LF or CRLF line endings";
        return Err(InputError::after(path, text.split('\r').next().unwrap_or_default(), message));
    }
    Ok(text.replace("\r\n", "\n"))
}

/// Names a character that looks harmless but is no Rust token.
pub fn describe_stray(character: char) -> Option<&'static str> {
    match character {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => Some("a no-break space"),
        '\u{200B}'..='\u{200D}' | '\u{2060}' => Some("an invisible zero-width character"),
        '\u{FEFF}' => Some("a byte order mark inside the text"),
        '\u{2018}'..='\u{201F}' => Some("a typographic quote"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some("a typographic dash"),
        '\0' => Some("a NUL byte, as in UTF-16"),
        '\u{1A}' => Some("a DOS end-of-file mark (Ctrl-Z)"),
        _ => None,
    }
}

/// The text with control characters spelt out, so that a file's name or content cannot steer the
/// terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .flat_map(
            |c| if c.is_control() && c != '\n' { c.escape_debug().collect() } else { vec![c] },
        )
        .collect()
}
