//! Follows an `if` whose condition gca can evaluate, as in `if 0` around a script's plots.

use super::super::workspace::Item;
use super::{CONDITIONAL, OPENERS, Script};
use crate::arithmetic::truth;

const CONTINUATIONS: [&str; 6] = ["elseif", "else", "case", "otherwise", "catch", "end"];

impl Script<'_> {
    /// The keyword is at this position, and the whole statement has been passed.
    fn condition(&mut self, keyword: usize) -> Option<bool> {
        let end = self.cursor.position;
        self.cursor.restart(keyword + 1);
        let item = self.evaluator().expression().ok().filter(|_| self.cursor.position == end);
        self.cursor.restart(end);
        let Item::Value(value, _) = item? else { return None };
        truth(&value).ok()
    }

    /// Stops before the first of these keywords that belongs to the open block.
    fn skip_to(&mut self, keywords: &[&str]) {
        let start = self.cursor.here();
        let mut depth = 0;
        loop {
            self.cursor.skip(&["\n", ";", ","]);
            if self.cursor.is_done() {
                let cause = start.fault("gca does not find the `end` of this `if`");
                return super::forget_all(self.workspace, &cause);
            }
            if depth == 0 && keywords.contains(&self.cursor.peek(0)) {
                return;
            }
            let tokens = self.pass_statement();
            // The words of a command such as `disp wait for it` are text.
            let starts_with_keyword = tokens.first().is_some_and(|first| {
                OPENERS.contains(&first.as_str()) || CONTINUATIONS.contains(&first.as_str())
            });
            let has_assignment = tokens.iter().any(|token| token == "=");
            for token in tokens.iter().filter(|_| starts_with_keyword || has_assignment) {
                depth += usize::from(OPENERS.contains(&token.as_str()));
                depth = depth.saturating_sub(usize::from(token == "end"));
            }
        }
    }

    /// Goes to the first branch that is taken, or that may be.
    fn choose_branch(&mut self) {
        while ["if", "elseif"].contains(&self.cursor.peek(0)) {
            let keyword = self.cursor.position;
            let reason = self.cursor.here().fault(CONDITIONAL);
            let tokens = self.pass_statement();
            match self.condition(keyword) {
                Some(true) => {
                    self.known_branches += 1;
                    return;
                }
                Some(false) => self.skip_to(&["elseif", "else", "end"]),
                None => {
                    let inner =
                        tokens[1..].iter().filter(|token| OPENERS.contains(&token.as_str()));
                    self.blocks += 1 + inner.count();
                    return self.forget_assigned(keyword, &reason);
                }
            }
        }
        self.cursor.eat("else");
        self.known_branches += 1;
    }

    /// Tells whether what comes next was a keyword of such an `if`, which is then passed.
    pub(super) fn follow_branch(&mut self) -> bool {
        match self.cursor.peek(0) {
            _ if self.blocks > 0 => return false,
            "if" => self.choose_branch(),
            "elseif" | "else" | "end" if self.known_branches > 0 => {
                self.skip_to(&["end"]);
                self.cursor.eat("end");
                self.known_branches -= 1;
            }
            _ => return false,
        }
        true
    }
}
