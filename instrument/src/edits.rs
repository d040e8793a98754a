//! Changes to a text that keep its lines and comments.

use std::ops::Range;

/// Those at one offset apply in the order in which they were made.
#[derive(Default, Clone)]
pub struct Edits(Vec<(Range<usize>, String)>);

impl Edits {
    /// Returns a handle for `rewrite`.
    pub fn insert(&mut self, offset: usize, text: String) -> usize {
        self.replace(offset..offset, text);
        self.0.len() - 1
    }

    pub fn replace(&mut self, bytes: Range<usize>, text: String) {
        self.0.push((bytes, text));
    }

    pub fn rewrite(&mut self, handle: usize, text: String) {
        self.0[handle].1 = text;
    }

    /// For a text whose first byte has the offset `start`.
    pub fn moved_back(mut self, start: usize) -> Self {
        self.0.iter_mut().for_each(|(bytes, _)| *bytes = bytes.start - start..bytes.end - start);
        self
    }

    pub fn apply(&self, text: &str) -> String {
        let mut ordered: Vec<&(Range<usize>, String)> = self.0.iter().collect();
        ordered.sort_by_key(|(bytes, _)| bytes.start);
        let mut result = String::with_capacity(text.len() * 2);
        let mut copied = 0;
        for (bytes, new) in ordered {
            result += &text[copied..bytes.start.max(copied)];
            // `return(x)?` has no space for a call to go in.
            let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
            if result.ends_with(is_word) && new.starts_with(is_word) {
                result.push(' ');
            }
            result += new;
            result.extend(text[bytes.clone()].matches('\n').skip(new.matches('\n').count()));
            copied = copied.max(bytes.end);
        }
        result + &text[copied..]
    }
}
