//! Finds the name that a mistyped one was meant to be.

use std::cmp::Reverse;

/// The candidate closest to `name`, if one is close enough to be a typo: one edit for every three
/// characters, and at least one. A tie goes to the longer one, since a letter is most often left out.
pub fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    let allowed = (length / 3).max(1);
    let folded = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&candidate| candidate != name && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < length)
        .min_by_key(|&(distance, candidate)| (distance, Reverse(candidate.len()), candidate))
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest_name;

    #[test]
    fn only_a_close_name_is_suggested() {
        let names = ["output", "length", "+"];
        assert_eq!(nearest_name("lenght", names), Some("length"));
        assert_eq!(nearest_name("OUTPUT", names), Some("output"));
        assert_eq!(nearest_name("lst", ["let", "list"]), Some("list"));
        assert_eq!(nearest_name("x", names), None);
        assert_eq!(nearest_name("banana", names), None);
    }
}
