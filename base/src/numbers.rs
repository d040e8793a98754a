//! Numbers as people and spreadsheets write them.

use ethnum::I256 as Int;

/// An integer as Rust, a spreadsheet or a person writes it.
pub fn integer(text: &str) -> Option<Int> {
    let text = text.trim().replace('_', "").to_lowercase();
    let (sign, digits) =
        text.strip_prefix('-').map_or((1, text.trim_start_matches('+')), |rest| (-1, rest));
    let magnitude = match digits.split_at_checked(2) {
        _ if digits == "true" || digits == "false" => u128::from(digits == "true"),
        Some(("0x", hexadecimal)) => u128::from_str_radix(hexadecimal, 16).ok()?,
        Some(("0b", binary)) => u128::from_str_radix(binary, 2).ok()?,
        // Beyond 2^53 a float has lost digits.
        _ => digits.parse().ok().or_else(|| {
            digits
                .parse::<f64>()
                .ok()
                .filter(|real| *real == real.trunc() && (0.0..9e15).contains(real))
                .map(|real| real as u128)
        })?,
    };
    Some(Int::from(magnitude) * sign)
}
