use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "wildcard-arm",
    title: "A `match` on an enum names every variant.",
    rationale: "With a catch-all arm, a state that is added to the model compiles in silence. This applies to the \
        user's own enums.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Rule 16.1", ..CODING_STANDARD },
    bad: "pub enum Aspect { Red, Yellow, Green }
pub fn may_go(aspect: &Aspect) -> bool {
    match aspect { Aspect::Red => false, _ => true }
}",
    good: "pub enum Aspect { Red, Yellow, Green }
pub fn may_go(aspect: &Aspect) -> bool {
    match aspect { Aspect::Red => false, Aspect::Yellow | Aspect::Green => true }
}",
    check,
    ..PLAIN
};

fn catches_all(pattern: At<'_>) -> bool {
    match (pattern.kind, pattern.text) {
        (Kind::Pattern, "|") => pattern.parts().any(catches_all),
        (Kind::Wildcard | Kind::Binding { .. }, _) | (Kind::Pattern, "&" | "()" | "..") => {
            pattern.parts().all(catches_all)
        }
        _ => false,
    }
}

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind != Kind::Match || node.text != "match" {
        return;
    }
    let sort: &Sort = node.part(0).sort.referent();
    let names_variant: bool = node
        .parts()
        .skip(1)
        .flat_map(|arm| arm.part(0).all())
        .any(|own| own.kind == Kind::Pattern && own.sort.referent().class == Class::Enum);
    for arm in node.parts().skip(1).filter(|own| own.parts().count() == 2 && catches_all(own.part(0))) {
        match sort.class {
            Class::Unknown => report.undecided(arm, "gca cannot see the type that this arm catches the rest of"),
            class if class == Class::Enum || names_variant => {
                report.violation(arm, format!("this arm catches the rest of `{}`", sort.name))
            }
            _ => {}
        }
    }
}
