//! A program that uses every item which release 0.1.0 documents. It must compile and pass unchanged.

#![allow(clippy::type_complexity, reason = "the types are spelt out so that a change to one shows")]

use std::collections::{BTreeMap, HashSet};
use std::fmt::Debug;
use std::path::PathBuf;

use rulevm::{
    Comparison, Engine, Error, Finding, Format, Limits, Model, ModelReport, ModelStatus, Options, Product,
    RuleReport, RuleStatus, RuleTiming, Rules, Severity, Site, Stage, Timings, TraceStep,
};
use serde::Serialize;

fn is_shared<T: Send + Sync + Debug + 'static>() {}
fn is_data<T: Clone + PartialEq + Serialize + Send + Sync + Debug>() {}
fn is_choice<T: Copy + Eq + Send + Sync + Debug>() {}

/// Without a wildcard, so that a new variant breaks it.
fn names(stage: Stage, severity: Severity, engine: Engine, model: ModelStatus, rule: RuleStatus) -> String {
    let (Stage::Syntax | Stage::Header | Stage::Schema | Stage::Where | Stage::Rules | Stage::Ids) = stage;
    let (Severity::Warning | Severity::Error) = severity;
    let (Engine::Auto | Engine::Interpreter | Engine::Jit) = engine;
    let (ModelStatus::Valid | ModelStatus::Invalid | ModelStatus::Incomplete | ModelStatus::Unreadable) =
        model;
    let (RuleStatus::Pass | RuleStatus::Fail | RuleStatus::NotApplicable | RuleStatus::Error) = rule;
    [stage.name(), engine.name(), model.name(), rule.name()].join(" ")
}

fn kind(error: Error) -> String {
    let _: &dyn std::error::Error = &error;
    match error {
        Error::Io { path, cause } => format!("io {} {:?}", PathBuf::as_path(&path).display(), cause.kind()),
        Error::Unusable { name, reason: _ } => format!("unusable {name}"),
        Error::Compile { diagnostics } => format!("compile {}", &String::as_str(&diagnostics)[..5]),
        Error::DuplicateRule { code } => format!("twice {code}"),
        Error::UnknownRule { code, suggestion } => {
            format!("unknown {code} {}", suggestion.unwrap_or_default())
        }
        _ => "another".into(),
    }
}

fn read_every_field(report: ModelReport) {
    let ModelReport { path, schema, status, error, notes, baseline, timings, rules, .. } = report;
    let _: (String, Option<String>, ModelStatus, Option<String>, Vec<String>) =
        (path, schema, status, error, notes);
    let Comparison { new, known, fixed, .. } = baseline.unwrap_or_default();
    let Timings { read, link, compile, run, report, .. } = timings.unwrap_or_default();
    let _: ([u64; 3], [f64; 5]) = ([new, known, fixed], [read, link, compile, run, report]);
    for rule in rules {
        let RuleReport {
            code,
            version,
            title,
            stage,
            severity,
            status,
            error,
            count,
            known,
            timing,
            trace,
            findings,
            ..
        } = rule;
        let _: ([String; 2], u32, Stage, Severity, RuleStatus, Option<String>, [u64; 2]) =
            ([code, title], version, stage, severity, status, error, [count, known]);
        let _: Option<(f64, u64, &'static str, bool)> =
            timing.map(|RuleTiming { seconds, rows, engine, native_calls, .. }| {
                (seconds, rows, engine, native_calls)
            });
        let _: Vec<(u64, String, u64)> =
            trace.into_iter().map(|TraceStep { line, step, rows, .. }| (line, step, rows)).collect();
        for found in findings.into_iter().chain([Finding::default()]) {
            let _: ([Option<u64>; 3], [String; 2]) =
                ([found.instance, found.line, found.column], [found.outcome, found.message]);
            let _: [Option<String>; 4] = [found.entity, found.global_id, found.name, found.excerpt];
            let _: [Option<String>; 4] = [found.constraint, found.expected, found.observed, found.help];
            let _: Option<(u64, String, u64)> =
                found.site.map(|Site { instance, entity, line, .. }| (instance, entity, line));
            let _: Option<(u64, String, [Option<String>; 2])> =
                found.product.map(|Product { instance, entity, global_id, name, .. }| {
                    (instance, entity, [global_id, name])
                });
        }
    }
}

#[test]
fn the_types_keep_their_traits_variants_and_constants() {
    [is_shared::<Rules>, is_shared::<Model>, is_shared::<Options>, is_shared::<Error>]
        .iter()
        .for_each(|it| it());
    [is_data::<ModelReport>, is_data::<RuleReport>, is_data::<Finding>, is_data::<Site>, is_data::<Product>]
        .iter()
        .chain(&[is_data::<Comparison>, is_data::<Timings>, is_data::<RuleTiming>, is_data::<TraceStep>])
        .chain(&[is_data::<ModelStatus>, is_data::<RuleStatus>, is_data::<Stage>, is_data::<Severity>])
        .chain(&[is_choice::<Format>, is_choice::<Engine>, is_choice::<Limits>, is_choice::<Comparison>])
        .for_each(|it| it());
    assert_eq!(Stage::ALL.into_iter().collect::<HashSet<_>>().len(), 6);
    assert!(Stage::Syntax < Stage::Ids && Severity::Warning < Severity::Error);
    assert_eq!(
        names(
            Stage::Where,
            Severity::Error,
            Engine::default(),
            ModelStatus::Valid,
            RuleStatus::NotApplicable
        ),
        "where auto valid na"
    );
    let _: ([u64; 2], [u32; 3], usize) = (
        [Limits::WORK_UNIT, Limits::MEMORY_UNIT],
        [Limits::MAX_CALL_DEPTH, Limits::SHARED_DEPTH, Limits::RESULT_NESTING],
        Limits::STACK_BYTES,
    );
}

#[test]
fn a_whole_check_works_as_it_did() {
    let mut rules = Rules::load(&["builtin", "tests/samples/project.rule"]).unwrap();
    rules.add_ids("examples/doors.ids").unwrap();
    assert_eq!(rules.warnings(), [] as [String; 0]);
    let mut options = Options::default().clone();
    options.stages = vec![Stage::Rules, Stage::Ids];
    options.select = vec!["SPS007".to_owned()];
    options.ignore = vec!["GRF".to_owned()];
    options.severities = BTreeMap::from([("SPS".to_owned(), Severity::Warning)]);
    (options.all_rules, options.max_findings, options.timings, options.engine) =
        (true, 5usize, true, Engine::Interpreter);
    options.limits = Limits {
        step_nesting: 64u32,
        unpacked_bytes: 1u64 << 30,
        regex_bytes: 1usize << 20,
        call_depth: 200u32,
        work: 1u64 << 30,
        memory: Limits::default().memory,
    };
    rules.validate(&options).unwrap();

    let report = rules.check(&Model::open("examples/house.ifc").unwrap(), &options);
    assert_eq!((report.count(Severity::Warning), report.is_complete()), (1u64, true));
    assert_eq!(
        report.findings().next().map(|(rule, found)| (&*rule.code, found.instance)),
        Some(("SPS007", Some(154)))
    );
    assert_eq!(rules.check_file("no such file", &options).status, ModelStatus::Unreadable);
    for format in [Format::Text, Format::Json, Format::Sarif, Format::Junit, Format::Html, Format::Bcf] {
        let mut out = Vec::new();
        format.write(std::slice::from_ref(&report), &mut out).unwrap();
        assert!(out.len() > 100);
    }
    read_every_field(report);
}

#[test]
fn errors_come_as_the_same_variants() {
    let mut options = Options::default();
    options.select = vec!["SPS07".into()];
    let folder = tempfile::tempdir().unwrap();
    let bundle = folder.path().join("old.rvm");
    std::fs::copy("tests/fuzz-cases/bundle/version-1.bundle", &bundle).unwrap();
    let errors = [
        Rules::load(&["missing.rule"]).unwrap_err(),
        Model::from_bytes("empty", "").unwrap_err(),
        Model::open("missing.ifc").unwrap_err(),
        Rules::from_source("a.rule", "rule").unwrap_err(),
        Rules::load(&["examples/house.ifc"]).unwrap_err(),
        Rules::builtin().add_ids("examples/house.ifc").unwrap_err(),
        Rules::builtin().validate(&options).unwrap_err(),
    ];
    assert_eq!(
        errors.map(kind).join(", "),
        "io missing.rule NotFound, unusable empty, unusable missing.ifc, compile error, compile error, \
         compile error, unknown SPS07 SPS007"
    );
    assert!(kind(Rules::load(&[&bundle, &bundle]).unwrap_err()).starts_with("twice "));
}
