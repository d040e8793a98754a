//! The name of a signal or of a part of one, as a vector, a requirement or `gca.toml` writes it.
//!
//! Two paths mean the same if their parts agree. Case does not count, and MATLAB's `raw(1)` is
//! Rust's `raw[0]`. A logger may also have joined the parts, as in `bus_raw_1`. Where that leaves a
//! choice, the exact spelling wins.

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Part<'a> {
    /// A field, a variant, a parameter, or an item with any of its modules.
    Name(&'a str),
    /// From the first to the last, counted from 0.
    Elements(u64, u64),
    /// Brackets that hold no index, such as `[km/h]`.
    Remark(&'a str),
    /// What is left of a joined name, such as `raw_1` once `bus` is taken from `bus_raw_1`.
    Joined(&'a str),
}

#[derive(Clone)]
pub struct SignalPath<'a> {
    text: &'a str,
    pub parts: Vec<Part<'a>>,
    /// Where each part ends in the text. The first index of `(1, 2)` ends nowhere.
    ends: Vec<Option<usize>>,
}

pub fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(['_', ' ']).filter(|word| !word.is_empty())
}

fn is_same_word(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}

/// One index in `[]`, or several such as `*` or `0..=3`.
fn rust_index(text: &str) -> Option<Part<'_>> {
    let index = |text: &str| text.trim().parse::<u64>().ok();
    let (first, last) = match (text.split_once("..="), text.split_once("..")) {
        _ if matches!(text.trim(), "*" | "" | "..") => (0, u64::MAX),
        (Some((first, last)), _) => (index(first)?, index(last)?),
        (None, Some((first, end))) => (index(first)?, index(end)?.checked_sub(1)?),
        (None, None) => (index(text)?, index(text)?),
    };
    (first <= last).then_some(Part::Elements(first, last))
}

/// There is no element 0 in `()`, so that can only be a tuple's field.
fn matlab_index(text: &str) -> Option<Part<'_>> {
    let position: u64 = text.trim().parse().ok()?;
    Some(position.checked_sub(1).map_or(Part::Name("0"), |index| Part::Elements(index, index)))
}

/// The brackets at the start of the text, with those inside them. They run to the end if they are
/// never closed.
fn leading_brackets(text: &str) -> &str {
    let mut depth = 0;
    let closes = |mark: char| {
        depth += i32::from(matches!(mark, '[' | '(')) - i32::from(matches!(mark, ']' | ')'));
        depth == 0
    };
    text.find(closes).map_or(text, |close| &text[..=close])
}

fn parts_in(brackets: &str) -> Vec<Part<'_>> {
    let inside = |open: char, close: char| brackets.strip_prefix(open)?.strip_suffix(close);
    let indices = match (inside('[', ']'), inside('(', ')')) {
        (Some(list), _) => list.split(',').map(rust_index).collect(),
        // As in `.len()`.
        (_, Some("")) => Some(Vec::new()),
        (_, Some(list)) => list.split(',').map(matlab_index).collect(),
        (None, None) => None,
    };
    indices.unwrap_or_else(|| vec![Part::Remark(brackets)])
}

impl<'a> SignalPath<'a> {
    pub fn parse(text: &'a str) -> Self {
        let mut path = SignalPath { text, parts: Vec::new(), ends: Vec::new() };
        let mut position = 0;
        while position < text.len() {
            let rest = &text[position..];
            let undotted = rest.strip_prefix('.').unwrap_or(rest);
            // What qualifies a name may hold brackets, as in `(u8, u8)::swap`.
            let segment = undotted.split('.').next().unwrap_or_default();
            let qualifier = segment.rfind("::").map_or(0, |colons| colons + 2);
            if rest.starts_with(['[', '(']) && (position > 0 || qualifier == 0) {
                let brackets = leading_brackets(rest);
                position += brackets.len();
                path.add(parts_in(brackets), position);
            } else {
                let end = segment[qualifier..].find(['[', '(']);
                let name = end.map_or(segment, |end| &segment[..qualifier + end]);
                position += rest.len() - undotted.len() + name.len();
                if !name.trim().is_empty() || undotted.len() < rest.len() {
                    path.add(vec![Part::Name(name.trim())], position);
                }
            }
        }
        path
    }

    fn add(&mut self, parts: Vec<Part<'a>>, end: usize) {
        self.parts.extend(parts);
        self.ends.resize(self.parts.len(), None);
        if let Some(last) = self.ends.last_mut() {
            *last = Some(end);
        }
    }

    /// The name that it starts with, and the parts that lead into that.
    pub fn split_item(&self) -> (&'a str, &[Part<'a>]) {
        match &self.parts[..] {
            [Part::Name(item), rest @ ..] => (item, rest),
            all => ("", all),
        }
    }

    /// What is written after the first so many parts.
    pub fn text_after(&self, count: usize) -> Option<&'a str> {
        Some(&self.text[(*self.ends.get(count.checked_sub(1)?)?)?..])
    }

    /// What is written after `start`, if this names that signal or a part of it.
    pub fn after(&self, start: &SignalPath<'_>) -> Option<&'a str> {
        let agree = |pair: (&Part<'_>, &Part<'_>)| match pair {
            (Part::Name(first), Part::Name(second)) => is_same_word(first, second),
            (first, second) => first == second,
        };
        let by_parts = self
            .text_after(start.parts.len())
            .filter(|_| self.parts.iter().zip(&start.parts).all(agree));
        by_parts.or_else(|| (self.key() == start.key() && self.may_end(start)).then_some(""))
    }

    /// Whether it is the end of `whole`, part for part and in the same case.
    pub fn is_exact_end_of(&self, whole: &SignalPath<'_>) -> bool {
        whole.exact_parts().ends_with(&self.exact_parts())
    }

    fn exact_parts(&self) -> Vec<Part<'a>> {
        let split = |part: &Part<'a>| match *part {
            Part::Name(name) => name.split("::").map(Part::Name).collect(),
            other => vec![other],
        };
        self.parts.iter().flat_map(split).collect()
    }

    /// Given that their keys end alike. An index counts from 1 there and a tuple's field from 0, so
    /// neither may stand for the other.
    pub fn may_end(&self, whole: &SignalPath<'_>) -> bool {
        let is_field_number =
            |part: Part<'_>| matches!(part, Part::Name(name) if name.parse::<u64>().is_ok());
        let clashes = |(written, meant): (Part<'_>, Part<'_>)| {
            matches!(written, Part::Elements(..)) && is_field_number(meant)
        };
        !self.part_of_each_word().rev().zip(whole.part_of_each_word().rev()).any(clashes)
    }

    fn part_of_each_word(&self) -> impl DoubleEndedIterator<Item = Part<'a>> {
        self.parts
            .iter()
            .flat_map(|&part| std::iter::repeat_n(part, words(&key_of(&[part])).count()))
    }

    /// The one spelling of all paths that may mean the same: in lower case, joined, and without
    /// modules or units.
    pub fn key(&self) -> String {
        key_of(&self.parts)
    }

    /// Its key, then that of each end of it that starts at a name.
    pub fn ending_keys(&self) -> Vec<String> {
        let starts = (0..self.parts.len())
            .filter(|&start| start == 0 || matches!(self.parts[start], Part::Name(_)));
        starts.map(|start| key_of(&self.parts[start..])).collect()
    }
}

fn key_of(parts: &[Part<'_>]) -> String {
    let mut key: Vec<String> = Vec::new();
    for part in parts {
        match *part {
            Part::Name(name) | Part::Joined(name) => {
                key.extend(words(last_segment(name)).map(str::to_lowercase))
            }
            Part::Elements(first, last) if first == last => {
                key.push(first.saturating_add(1).to_string())
            }
            Part::Elements(..) | Part::Remark(_) => {}
        }
    }
    key.join("_")
}

/// The parts that are left once a name is taken from their start, if they start with it in any
/// spelling.
pub fn after_name<'a>(parts: &[Part<'a>], name: &str) -> Option<Vec<Part<'a>>> {
    let (Part::Name(mut written) | Part::Joined(mut written)) = *parts.first()? else {
        return None;
    };
    for word in words(name) {
        written = written.trim_start_matches(['_', ' ']);
        let first = words(written).next().filter(|first| is_same_word(first, word))?;
        written = &written[first.len()..];
    }
    let leftover =
        words(written).next().map(|_| Part::Joined(written.trim_start_matches(['_', ' '])));
    Some(leftover.into_iter().chain(parts[1..].iter().copied()).collect())
}

/// The same for the elements of an array. A number in a joined name counts from 1.
pub fn after_elements<'a>(parts: &[Part<'a>]) -> Option<((u64, u64), Vec<Part<'a>>)> {
    match *parts.first()? {
        Part::Elements(first, last) => Some(((first, last), parts[1..].to_vec())),
        Part::Joined(written) => {
            let position = words(written).next()?;
            let index = position.parse::<u64>().ok()?.checked_sub(1)?;
            Some(((index, index), after_name(parts, position)?))
        }
        Part::Name(_) | Part::Remark(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spellings_of_one_signal_have_one_key() {
        for spelling in [
            "bus.raw[0]",
            "Bus.raw(1)",
            "bus_raw_1",
            "io::bus . raw [0] (km/h)",
            "bus.raw(1) [m/(s.s)]",
        ] {
            assert_eq!(SignalPath::parse(spelling).key(), "bus_raw_1", "{spelling}");
        }
        assert_eq!(
            SignalPath::parse("step.gain(2, 3).x").ending_keys(),
            ["step_gain_2_3_x", "gain_2_3_x", "x"]
        );
    }

    #[test]
    fn an_item_may_hold_brackets() {
        for item in ["(u8, u8)::swap", "()::new", "<[u8; 2] as Sum>::sum"] {
            let name = format!("{item}.x[0]");
            let path = SignalPath::parse(&name);
            assert_eq!(path.split_item(), (item, &[Part::Name("x"), Part::Elements(0, 0)][..]));
        }
    }

    #[test]
    fn a_path_starts_with_whole_parts_only() {
        let after = |path: &'static str, start: &str| {
            SignalPath::parse(path).after(&SignalPath::parse(start))
        };
        assert_eq!(after("Bus.raw(1).x", "bus.raw[0]"), Some(".x"));
        assert_eq!(after("bus.raw(1)", "bus"), Some(".raw(1)"));
        assert_eq!([after("bus.raw", "bus.raw"), after("raw_1", "raw(1)")], [Some(""); 2]);
        assert_eq!(
            [after("bus_raw", "bus"), after("gain(1,2)", "gain(1)"), after("bus", "bus.raw")],
            [None; 3]
        );
    }
}
