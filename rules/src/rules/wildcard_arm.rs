use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "wildcard-arm",
    title: "A `match` on an enum names every variant.",
    rationale: "With a catch-all arm, a state that is added to the model compiles in silence. \
        This applies to the user's own enums, also within tuples, structs and options.",
    mandatory_from: Some(3),
    standards: CODING_STANDARD,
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

/// A way into a pattern: each constructor, with a field's name or a part's position.
type Way = Vec<(&'static str, &'static str, usize)>;

fn is_transparent(pattern: At<'_>) -> bool {
    matches!(
        (pattern.kind, pattern.text),
        (Kind::Pattern, "|" | "&") | (Kind::Binding { .. } | Kind::Member, _)
    )
}

/// Adds each place where the pattern names a variant.
fn named<'a>(pattern: At<'a>, way: &Way, all: &mut Vec<(Way, At<'a>)>) {
    if pattern.kind == Kind::Pattern
        && !is_transparent(pattern)
        && pattern.sort.referent().class == Class::Enum
        && pattern.text != ".."
    {
        all.push((way.clone(), pattern));
    }
    for (position, part) in pattern.parts().enumerate() {
        let step = if part.kind == Kind::Member {
            (pattern.text, part.text, 0)
        } else {
            (pattern.text, "", position)
        };
        named(
            part,
            &way.iter().copied().chain((!is_transparent(pattern)).then_some(step)).collect(),
            all,
        );
    }
}

fn is_wild_at(pattern: At<'_>, way: &[(&str, &str, usize)]) -> bool {
    let is_rest =
        |part: At<'_>| part.all().any(|part| part.kind == Kind::Pattern && part.text == "..");
    match way.split_first() {
        _ if pattern.kind == Kind::Wildcard
            || pattern.kind == Kind::Pattern && pattern.text == ".." =>
        {
            true
        }
        _ if is_transparent(pattern) => {
            pattern.parts().next().is_none() || pattern.parts().any(|part| is_wild_at(part, way))
        }
        Some((&(constructor, field, position), rest)) if pattern.text == constructor => {
            let part = if field.is_empty() {
                pattern.parts().nth(position)
            } else {
                pattern.parts().find(|part| part.text == field)
            };
            part.is_none_or(|part| is_wild_at(part, rest))
                || field.is_empty() && pattern.parts().take(position).any(is_rest)
        }
        _ => false,
    }
}

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind != Kind::Match || node.text != "match" {
        return;
    }
    let sort = node.part(0).sort.referent();
    let mut variants: Vec<(Way, At<'a>)> = Vec::new();
    node.parts().skip(1).for_each(|arm| named(arm.part(0), &Way::new(), &mut variants));
    let mut places: Vec<(&[_], &Sort)> =
        variants.iter().map(|(way, variant)| (&way[..], variant.sort.referent())).collect();
    places.extend((sort.class == Class::Enum).then_some((&[][..], sort)));
    places.sort_by_key(|&(way, _)| way);
    places.dedup_by_key(|(way, _)| *way);
    for arm in node.parts().skip(1).filter(|arm| arm.parts().count() == 2) {
        let caught: Vec<&Sort> = places
            .iter()
            .filter(|&&(way, _)| is_wild_at(arm.part(0), way))
            .map(|&(_, sort)| sort)
            .collect();
        if let Some(first) = caught.first() {
            let is_left = |name: &&&str| {
                variants.iter().all(|&(_, variant)| last_name(variant.text) != **name)
            };
            let rest: Vec<&str> =
                caught.iter().flat_map(|sort| &sort.variants).filter(is_left).copied().collect();
            report
                .add(
                    Outcome::Violation,
                    arm,
                    format!("this arm catches the rest of `{}`", first.name),
                )
                .rests_on = rest.join(" ");
        } else if sort.class == Class::Unknown && is_wild_at(arm.part(0), &[]) {
            report.undecided(arm, "gca cannot see the type that this arm catches the rest of");
        }
    }
}
