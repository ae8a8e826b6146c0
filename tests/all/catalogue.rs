//! The built-in rules on their examples, against the snapshots that `rulec test` keeps.

use std::fs;
use std::path::Path;

use rulevm::Options;
use rulevm::testing::{Project, Suite, map_in_parallel, read_sources, snapshot};
use walkdir::WalkDir;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn examples_give_their_verdicts_and_snapshots() {
    let project = Project::load(&[root().join("rules")]).unwrap();
    let (mut problems, mut cases) = (String::new(), 0);
    let results = map_in_parallel(project.files(), |file| {
        let suite = Suite::load(&project, file)?;
        suite.run(&Options::default()).map(|outcome| (suite, outcome))
    });
    for (file, result) in project.files().iter().zip(results) {
        let (suite, outcome) = result.unwrap_or_else(|errors| panic!("{}", errors.render(false)));
        problems += &(outcome.wrong_verdicts.render(false) + &outcome.never_failing.render(false));
        cases += suite.cases();
        if suite.cases() > 0 {
            insta::with_settings!({
                snapshot_path => snapshot::path(file.path()).parent().unwrap(),
                prepend_module_to_snapshot => false,
                omit_expression => true,
            }, { insta::assert_snapshot!(file.source.module(), outcome.snapshot) });
        }
    }
    assert!(problems.is_empty(), "{problems}");
    assert!(cases > 0);
}

#[test]
fn no_snapshot_or_examples_file_is_stale() {
    for entry in WalkDir::new(root().join("rules")) {
        let path = entry.unwrap().into_path();
        let owner = match path.extension().and_then(|extension| extension.to_str()) {
            Some("snap") => {
                path.parent().unwrap().with_file_name(path.file_name().unwrap()).with_extension("examples")
            }
            Some("examples") if !path.ends_with("shared.examples") => path.with_extension("rule"),
            _ => continue,
        };
        assert!(fs::exists(owner).unwrap(), "{} is stale", path.display());
    }
}

#[test]
fn rules_and_the_library_are_formatted() {
    let sources = read_sources(&[root().join("rules"), root().join("stdlib/dsl")]).unwrap();
    let untidy = sources
        .iter()
        .filter(|source| rulevm_compiler::syntax::format(&source.text).as_ref() != Ok(&source.text));
    assert_eq!(untidy.map(|source| &source.name).collect::<Vec<_>>(), [] as [&str; 0], "run `rulec fmt`");
}
