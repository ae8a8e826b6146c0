//! Replays the inputs in `tests/fuzz-cases`, each of which once made a fuzz target fail or is a seed for it.

mod checks;
pub mod targets;

use std::path::Path;

fn replay(folder: &str, target: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz-cases").join(folder);
    let cases: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!cases.is_empty());
    for case in cases {
        println!("{}", case.display());
        target(&std::fs::read(case).unwrap());
    }
}

#[test]
fn step() {
    replay("step", targets::step);
}

#[test]
fn dsl() {
    replay("dsl", targets::dsl);
}

#[test]
fn ids() {
    replay("ids", targets::ids);
}

#[test]
fn bundle() {
    replay("bundle", targets::bundle);
}

#[test]
fn shapes() {
    replay("shapes", checks::shapes);
}

#[test]
fn fixes() {
    replay("fixes", checks::fixes);
}
