//! Finds the name that a misspelt word was meant to be.

/// The candidate closest to `word`, ignoring case, if one is close enough to be a likely slip.
///
/// Ties go to the first in alphabetical order, so the order of `candidates` does not matter.
pub fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    // Every entity shares the prefix, so it says nothing about how alike two names are.
    let significant = lower.strip_prefix("ifc").unwrap_or(&lower).chars().count();
    let allowed = if significant < 2 { 0 } else { (significant / 3).clamp(1, 4) };
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        if candidate.strip_prefix("ifc") == Some(&lower) {
            0
        } else if candidate.len().abs_diff(lower.len()) > allowed {
            usize::MAX
        } else {
            strsim::osa_distance(&lower, &candidate)
        }
    };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::suggest;

    #[test]
    fn finds_slips_and_nothing_far_off() {
        let names = ["IfcWall", "IfcSlab", "Name", "x"];
        assert_eq!(suggest("IfcWal", names), Some("IfcWall"));
        assert_eq!(suggest("IFCSLAB", names), Some("IfcSlab"));
        assert_eq!(suggest("Wall", names), Some("IfcWall"));
        assert_eq!(suggest("Nmae", names), Some("Name"));
        assert_eq!(suggest("IfcRoof", names), None);
        assert_eq!(suggest("y", names), None);
    }
}
