//! Which members of two enums mean the same.

use gca_charts::Enum;

fn is_alike(first: &str, second: &str) -> bool {
    first.replace('_', "").eq_ignore_ascii_case(&second.replace('_', ""))
}

/// The member of `other` with the same name. Case and underscores may differ if no further member
/// is then alike.
pub fn counterpart(enumeration: &Enum, index: usize, other: &Enum) -> Option<usize> {
    let name: &str = &enumeration.members[index].0;
    let likes = |of: &Enum| {
        (0..of.members.len())
            .filter(|&member| is_alike(&of.members[member].0, name))
            .collect::<Vec<_>>()
    };
    other.members.iter().position(|(member_name, _)| *member_name == name).or_else(|| {
        match (&likes(enumeration)[..], &likes(other)[..]) {
            ([_], &[only]) => Some(only),
            _ => None,
        }
    })
}
