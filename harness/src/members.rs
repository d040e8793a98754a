//! Which members of two enums mean the same.

use gca_charts::Enum;

fn is_alike(first: &str, second: &str) -> bool {
    first.replace('_', "").eq_ignore_ascii_case(&second.replace('_', ""))
}

/// The member of `other` with the same name. Case and underscores may differ if no further member is then alike.
pub fn counterpart(own: &Enum, index: usize, other: &Enum) -> Option<usize> {
    let name: &str = &own.members[index].0;
    let likes = |of: &Enum| (0..of.members.len()).filter(|&own| is_alike(&of.members[own].0, name)).collect::<Vec<_>>();
    other.members.iter().position(|own| own.0 == name).or_else(|| match (&likes(own)[..], &likes(other)[..]) {
        ([_], &[only]) => Some(only),
        _ => None,
    })
}
