//! Pairs the findings of now with earlier ones: those of reviews, or those of a baseline.

use gca_evidence::review::Identity;
use std::cmp::Ordering;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub struct Pairing {
    pub earlier: usize,
    /// What has changed, if anything that matters has.
    pub change: Option<&'static str>,
}

/// `None` if either is no number. Whole numbers may have more digits than a float keeps.
fn compare(first: &str, second: &str) -> Option<Ordering> {
    let is_whole =
        |text: &str| text.trim_start_matches('-').bytes().all(|digit| digit.is_ascii_digit());
    match first.parse::<f64>().ok()?.partial_cmp(&second.parse::<f64>().ok()?)? {
        Ordering::Equal if is_whole(first) && is_whole(second) => {
            let by_size = (first.len(), first).cmp(&(second.len(), second));
            Some(if first.starts_with('-') { by_size.reverse() } else { by_size })
        }
        order => Some(order),
    }
}

fn lies_within(now: &str, earlier: &str) -> bool {
    let ends = |text: &'_ str| {
        text.trim_end_matches(" or NaN")
            .split_once("..=")
            .map(|(lo, hi)| (lo.to_owned(), hi.to_owned()))
    };
    let is_inside = |((lo, hi), (least, most)): ((String, String), (String, String))| {
        compare(&lo, &least).is_some_and(Ordering::is_ge)
            && compare(&hi, &most).is_some_and(Ordering::is_le)
    };
    now == earlier
        || (earlier.contains("NaN") || !now.contains("NaN"))
            && ends(now).zip(ends(earlier)).is_some_and(is_inside)
}

fn change(now: &Identity, earlier: &Identity) -> Option<&'static str> {
    let [values, before]: [Vec<&str>; 2] =
        [now, earlier].map(|identity| identity.values.split(", ").collect());
    let is_within = values.len() == before.len()
        && values.iter().zip(before).all(|(value, other)| lies_within(value, other));
    match (now.fingerprint == earlier.fingerprint, is_within) {
        (true, true) => None,
        (true, false) => Some("the values that reach it have widened"),
        (false, _) => Some("its operation or its verdict has changed"),
    }
}

/// For each finding of now. No earlier one is used twice.
pub fn pair(now: &[&Identity], earlier: &[&Identity]) -> Vec<Option<Pairing>> {
    let by_anchor: HashMap<&String, usize> = earlier
        .iter()
        .enumerate()
        .flat_map(|(index, identity)| identity.anchors.iter().map(move |anchor| (anchor, index)))
        .collect();
    let mut pairs = vec![None; now.len()];
    let mut is_used = vec![false; earlier.len()];
    let mut claims: Vec<usize> = vec![0; earlier.len()];
    let found = |identity: &&Identity| {
        identity.anchors.iter().find_map(|anchor| by_anchor.get(anchor).copied())
    };
    now.iter().filter_map(found).for_each(|index| claims[index] += 1);
    for (pair, identity) in pairs.iter_mut().zip(now) {
        *pair = found(identity)
            .filter(|&index| claims[index] == 1)
            .map(|index| Pairing { earlier: index, change: change(identity, earlier[index]) });
        pair.iter().for_each(|pairing| is_used[pairing.earlier] = true);
    }
    // What is left is paired only where as many have gone as have come, and never passes for
    // unchanged.
    for likeness in 0..now.first().map_or(0, |identity| identity.near.len()) {
        let mut groups: HashMap<&String, [Vec<usize>; 2]> = HashMap::new();
        let left = [(now, pairs.iter().map(Option::is_some).collect()), (earlier, is_used.clone())];
        for (side, (all, is_paired)) in left.into_iter().enumerate() {
            for (index, identity) in all.iter().enumerate().filter(|&(index, _)| !is_paired[index])
            {
                identity
                    .near
                    .get(likeness)
                    .into_iter()
                    .for_each(|key| groups.entry(key).or_default()[side].push(index));
            }
        }
        for (first, other) in groups
            .into_values()
            .filter(|[first, other]| first.len() == other.len())
            .flat_map(|[first, other]| first.into_iter().zip(other))
        {
            pairs[first] =
                Some(Pairing { earlier: other, change: Some("its code or its place has changed") });
            is_used[other] = true;
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::lies_within;

    #[test]
    fn ranges_are_compared_to_the_last_digit() {
        assert!(lies_within("-3..=5", "-10..=5") && !lies_within("-11..=5", "-10..=5"));
        assert!(!lies_within("0..=18446744073709551615", "0..=18446744073709551614"));
        assert!(!lies_within("-9223372036854775808..=0", "-9223372036854775807..=0"));
        assert!(
            lies_within("0.5..=1e20", "-inf..=inf")
                && !lies_within("0.5..=1.0 or NaN", "-inf..=inf")
        );
        assert!(!lies_within("", "0..=1") && !lies_within("NaN", "0.0..=1.0"));
    }
}
