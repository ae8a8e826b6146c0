//! The names by which topics know their models, which stay the same however the paths were typed.

use std::collections::{BTreeMap, BTreeSet};

/// The folders and the file of a path, without detours. Both separators count, so that systems agree.
pub(super) fn parts(path: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts
}

/// Each path's file name, after as many of its folders as tell it from the other paths.
pub(super) fn short(paths: &[&str]) -> Vec<String> {
    let paths: Vec<_> = paths.iter().map(|path| parts(path)).collect();
    let mut sharing = BTreeMap::<&[&str], usize>::new();
    for path in paths.iter().collect::<BTreeSet<_>>() {
        (0..path.len()).for_each(|start| *sharing.entry(&path[start..]).or_default() += 1);
    }
    let name = |path: &Vec<&str>| {
        let start = (0..path.len()).rev().find(|&start| sharing[&path[start..]] == 1);
        path[start.unwrap_or(0)..].join("/")
    };
    paths.iter().map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::short;

    #[test]
    fn folders_are_named_only_where_they_tell_models_apart() {
        let paths = [r"C:\job\site.ifc", "/job/arch/a.ifc", "./mep/x/../a.ifc", "mep/a.ifc", "a.ifc"];
        assert_eq!(short(&paths), ["site.ifc", "arch/a.ifc", "mep/a.ifc", "mep/a.ifc", "a.ifc"]);
    }
}
