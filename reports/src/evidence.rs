use serde::Serialize;

#[derive(Serialize)]
pub struct Evidence {
    /// The version of the JSON report's format.
    pub format: u32,
    pub tool: String,
    pub summary: Summary,
    pub assumptions: Vec<String>,
    pub files: Vec<Source>,
    /// Rust files under the analysed path that no analysed crate uses.
    pub unused_files: Vec<String>,
    /// Private functions that nothing calls.
    pub uncalled: Vec<String>,
    /// In order of file and position.
    pub checks: Vec<Check>,
}

#[derive(Serialize)]
#[serde(transparent)]
pub struct Source {
    pub path: String,
    #[serde(skip)]
    pub text: &'static str,
}

/// In order of severity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Unreachable,
    Proven,
    Unproven,
    Fails,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Unreachable => "unreachable",
            Verdict::Proven => "proven",
            Verdict::Unproven => "unproven",
            Verdict::Fails => "fails",
        }
    }

    pub fn is_alarm(self) -> bool {
        self >= Verdict::Unproven
    }
}

/// Lines and columns count from 1, columns in characters. The end is one past the expression's last character.
#[derive(Serialize)]
pub struct Check {
    pub id: String,
    pub kind: &'static str,
    pub verdict: Verdict,
    pub file: &'static str,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    pub function: &'static str,
    /// The operator, the callee, or the construct that is not supported.
    pub operation: &'static str,
    /// The operand ranges, and for an alarm the bound that was not shown.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub ranges: String,
}

impl Check {
    /// What the verdict says, in a few words.
    pub fn headline(&self) -> String {
        let operation = self.operation;
        let fault = match self.kind {
            "call" => return self.unless_unreachable(format!("gca cannot see into {}", quoted(operation))),
            "unsupported" => return self.unless_unreachable(format!("gca does not support {}", quoted(operation))),
            "overflow" => "overflow",
            "division-by-zero" => "divide by zero",
            "out-of-bounds" => "go out of bounds",
            "shift" => "shift too far",
            _ => "panic",
        };
        let subject = quoted(operation);
        self.unless_unreachable(match self.verdict {
            Verdict::Fails => format!("{subject} is sure to {fault} whenever it is reached"),
            Verdict::Unproven => format!("{subject} may {fault}"),
            _ => format!("{subject} cannot {fault}"),
        })
    }

    fn unless_unreachable(&self, headline: String) -> String {
        if self.verdict == Verdict::Unreachable {
            format!("{} is never reached", quoted(self.operation))
        } else {
            headline
        }
    }
}

/// Code goes in backticks, and a description stays as it is.
fn quoted(operation: &str) -> String {
    if operation.contains(' ') && !operation.starts_with('<') { operation.to_owned() } else { format!("`{operation}`") }
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Summary {
    pub proven: usize,
    pub unreachable: usize,
    pub unproven: usize,
    pub fails: usize,
}

impl Summary {
    pub fn of<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Self {
        let mut summary = Summary::default();
        for check in checks {
            *match check.verdict {
                Verdict::Proven => &mut summary.proven,
                Verdict::Unreachable => &mut summary.unreachable,
                Verdict::Unproven => &mut summary.unproven,
                Verdict::Fails => &mut summary.fails,
            } += 1;
        }
        summary
    }

    pub fn total(&self) -> usize {
        self.proven + self.unreachable + self.alarms()
    }

    pub fn alarms(&self) -> usize {
        self.unproven + self.fails
    }
}

impl Evidence {
    pub(crate) fn checks_in(&self, source: &Source) -> &[Check] {
        let start = self.checks.partition_point(|check| check.file < source.path.as_str());
        let count = self.checks[start..].partition_point(|check| check.file == source.path);
        &self.checks[start..start + count]
    }

    pub(crate) fn by_kind(&self) -> Vec<(&'static str, Summary)> {
        let kinds: std::collections::BTreeSet<&str> = self.checks.iter().map(|check| check.kind).collect();
        kinds
            .into_iter()
            .map(|kind| (kind, Summary::of(self.checks.iter().filter(|check| check.kind == kind))))
            .collect()
    }

    /// The alarms, the worst first. Those about one unseen callee or unsupported construct form one group.
    pub(crate) fn alarm_groups(&self) -> Vec<Vec<&Check>> {
        let (mut groups, mut by_cause) = (Vec::<Vec<&Check>>::new(), std::collections::HashMap::new());
        for check in self.checks.iter().filter(|check| check.verdict.is_alarm()) {
            let shares_cause = matches!(check.kind, "call" | "unsupported");
            let index = if shares_cause {
                *by_cause.entry((check.kind, check.operation)).or_insert(groups.len())
            } else {
                groups.len()
            };
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(check);
        }
        groups.sort_by_key(|group| std::cmp::Reverse(group[0].verdict));
        groups
    }
}
