//! Expands `*` and `?` in paths, which the shells of Windows leave to each program.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

pub fn has_wildcard(path: &Path) -> bool {
    // The prefix `\\?\` of a long path is none.
    path.to_str().is_some_and(|text| text.trim_start_matches(r"\\?\").contains(['*', '?']))
}

/// Each path that exists or has no wildcard stays as it is, and so does one that matches nothing.
pub fn expanded(paths: &[PathBuf]) -> Vec<PathBuf> {
    let options =
        MatchOptions { case_sensitive: !cfg!(windows), require_literal_leading_dot: true, ..<_>::default() };
    let matches = |path: &PathBuf| {
        let text = path.to_str().filter(|_| has_wildcard(path) && !path.exists())?;
        // Brackets are common in the names of models, and mean nothing to Windows.
        let pattern: String = text
            .chars()
            .map(|it| if "[]".contains(it) { Pattern::escape(&it.to_string()) } else { it.into() })
            .collect();
        // A folder that cannot be listed stays among them, so that it is reported.
        let found = glob::glob_with(&pattern, options)
            .ok()?
            .map(|it| it.unwrap_or_else(|error| error.path().to_owned()));
        Some(Vec::from_iter(found)).filter(|found| !found.is_empty())
    };
    paths.iter().flat_map(|path| matches(path).unwrap_or_else(|| vec![path.clone()])).collect()
}
