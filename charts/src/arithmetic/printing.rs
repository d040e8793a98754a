//! MATLAB's `sprintf`.

use crate::value::Value;
use gca_base::Error;

const WIDEST: usize = 1000;

/// `%-08.3f`
#[derive(Default)]
struct Conversion {
    flags: String,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

fn exponential(real: f64, precision: usize) -> String {
    let text = format!("{real:.precision$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default())
}

fn general(real: f64, significant: usize) -> String {
    let scientific: String = exponential(real, significant.max(1) - 1);
    let exponent: i32 =
        scientific.rsplit('e').next().and_then(|digits| digits.parse().ok()).unwrap_or_default();
    let trimmed = |digits: &str| {
        if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.')
        } else {
            digits
        }
        .to_owned()
    };
    match (scientific.split_once('e'), usize::try_from(significant.max(1) as i32 - 1 - exponent)) {
        (_, Ok(decimals)) if exponent >= -4 => trimmed(&format!("{real:.decimals$}")),
        (Some((digits, exponent)), _) => format!("{}e{exponent}", trimmed(digits)),
        (None, _) => scientific,
    }
}

/// As `num2str` gives it.
pub fn plain(value: &Value) -> String {
    match (value, value.real()) {
        (Value::Enum(enumeration, index), _) => enumeration.members[*index].0.clone(),
        (Value::Single(_) | Value::Double(_), Ok(real))
            if real.is_finite() && real.fract() != 0.0 =>
        {
            general(real, (real.abs().log10().floor() as usize + 5).min(16))
        }
        _ => value.to_string(),
    }
}

impl Conversion {
    fn apply(&self, value: &Value) -> Result<String, Error> {
        let precision = self.precision.unwrap_or(6);
        let text = match (self.letter, value.whole(), value) {
            (_, _, Value::Text(text)) => {
                text.chars().take(self.precision.unwrap_or(usize::MAX)).collect()
            }
            ('s', _, Value::Enum(..)) => plain(value),
            _ if value.real()?.is_nan() => "NaN".to_owned(),
            _ if value.real()?.is_infinite() => value.to_string().replace('i', "I"),
            ('d' | 'i' | 'u', Some(whole), _) => whole.to_string(),
            ('x' | 'X', Some(whole), _) => format!("{whole:x}"),
            ('o', Some(whole), _) => format!("{whole:o}"),
            ('c' | 's', Some(whole), _) => {
                u32::try_from(whole).ok().and_then(char::from_u32).unwrap_or('?').to_string()
            }
            ('f', ..) => format!("{:.precision$}", value.real()?),
            ('g' | 'G', ..) => general(value.real()?, precision),
            _ => exponential(value.real()?, precision),
        };
        let text = if self.letter.is_uppercase() { text.to_uppercase() } else { text };
        let sign = ["+", " "]
            .into_iter()
            .find(|sign| self.flags.contains(sign) && self.letter != 's')
            .unwrap_or("");
        let (sign, digits): (&str, &str) =
            text.strip_prefix('-').map_or((sign, &text), |digits| ("-", digits));
        let padding = self.width.saturating_sub(sign.len() + digits.chars().count());
        Ok(match (self.flags.contains('-'), self.flags.contains('0')) {
            (true, _) => [sign, digits, &" ".repeat(padding)].concat(),
            (_, true) => [sign, &"0".repeat(padding), digits].concat(),
            _ => [&" ".repeat(padding), sign, digits].concat(),
        })
    }
}

/// Each conversion with the text before it, and the text after the last.
fn parse(format: &str) -> Result<(Vec<(String, Conversion)>, String), Error> {
    let mut characters = format.chars().peekable();
    let mut pieces = Vec::new();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        match character {
            '\\' => text.push(characters.next().map_or('\\', |escaped| {
                [('n', '\n'), ('t', '\t'), ('r', '\r')]
                    .iter()
                    .find(|pair| pair.0 == escaped)
                    .map_or(escaped, |pair| pair.1)
            })),
            '%' if characters.next_if_eq(&'%').is_none() => {
                let mut run = |wanted: &str| {
                    std::iter::from_fn(|| characters.next_if(|next| wanted.contains(*next)))
                        .collect::<String>()
                };
                let number =
                    |digits: String| digits.parse::<usize>().unwrap_or_default().min(WIDEST);
                let flags = run("-+ 0#");
                let width = number(run("0123456789"));
                let precision = (!run(".").is_empty()).then(|| number(run("0123456789")));
                run("lh");
                let letter = characters
                    .next()
                    .filter(|next| "diuxXocsfeEgG".contains(*next))
                    .ok_or("this format has a `%` that starts no conversion")?;
                pieces.push((
                    std::mem::take(&mut text),
                    Conversion { flags, width, precision, letter },
                ));
            }
            _ => text.push(character),
        }
    }
    Ok((pieces, text))
}

/// The format is used again while values are left, and ends at the first conversion that has none.
pub fn formatted(arguments: &[Value]) -> Result<String, Error> {
    let [Value::Text(format), rest @ ..] = arguments else {
        return Err(Error::input("expected a format in quotes"));
    };
    let (pieces, end) = parse(format)?;
    let mut values = rest.iter().flat_map(Value::items).peekable();
    let mut out = String::new();
    loop {
        for (text, conversion) in &pieces {
            out += text;
            match values.next() {
                Some(value) => out += &conversion.apply(value)?,
                None if rest.is_empty() => {}
                None => return Ok(out),
            }
        }
        out += &end;
        if pieces.is_empty() || values.peek().is_none() {
            return Ok(out);
        }
    }
}
