//! What the fuzz targets do with their bytes. Each panics on a fault, and `cargo test` replays the kept cases.

use std::sync::LazyLock;

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::ids::translate;
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Bundle, Options, Passes, compile, open_bundle, syntax};
use rulevm_vm::conformance::Check;
use rulevm_vm::{Engine, Fault, Finding, Job, Limits, Model, ReadOptions, RunOptions, Value, run, verify};

const SCHEMA: SchemaId = SchemaId::Ifc4;

/// It has a cycle, a dangling reference and a reference of the wrong type.
static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::read(include_str!("model.ifc"), &ReadOptions::default()).expect("the model is readable")
});

static LIBRARY: LazyLock<Vec<Source>> = LazyLock::new(rulevm_stdlib::sources);

/// Reads a model, and then all that a report or a rule could ask of it.
pub fn step(bytes: &[u8]) {
    let Ok(model) = Model::read(bytes.to_vec(), &ReadOptions::default()) else { return };
    for row in 0..model.row_count() {
        assert!(model.rows_of(model.entity(row)).contains(&row));
        assert!(model.row(model.id(row)).is_some());
        model.excerpt(model.offset(row));
        model.line(row);
        for &attribute in &model.schema().entity(model.entity(row)).attributes {
            let value = model.get(row, attribute);
            model.each_reference_in(value, &mut |target| assert!(target < model.row_count()));
            assert_whole(&model, value);
        }
    }
    for fault in Check::ALL.iter().flat_map(|&check| model.faults().listed(check)) {
        model.position(fault.offset);
        model.excerpt(fault.offset);
    }
}

/// Generated code reads the model's lists without checking that they lie within their pools.
fn assert_whole(model: &Model, value: Value) {
    if let Some(symbol) = value.as_text() {
        assert_eq!(model.symbol(model.text(symbol)), Some(symbol));
    } else if value.is_list() {
        model
            .list(value)
            .expect("a list lies in its pool")
            .iter()
            .for_each(|&inner| assert_whole(model, inner));
    } else if let Some((_, inner)) = model.wrapped(value) {
        assert_whole(model, inner);
    }
}

/// Formats and compiles a rule file. If it compiles, it must give the same findings with and without the passes.
pub fn dsl(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(formatted) = syntax::format(&text) {
        assert_eq!(
            syntax::format(&formatted).as_ref(),
            Ok(&formatted),
            "formatting twice changes nothing more"
        );
    }
    // Parsing the library is most of the work, so half of the inputs go without it and the others get a part.
    let modules = if text.len().is_multiple_of(2) { &[][..] } else { &["lists", "maths", "texts"] };
    let library = LIBRARY.iter().filter(|source| modules.contains(&source.module())).cloned();
    let sources: Vec<_> = library.chain([Source::new("fuzzed.rule", text)]).collect();
    let Some(optimized) = compiled(&sources, Passes::ALL) else { return };
    let plain = compiled(&sources, Passes::NONE).expect("the passes decide nothing about what compiles");
    for (optimized, plain) in
        verdicts(&optimized, Engine::Jit).into_iter().zip(verdicts(&plain, Engine::Interpreter))
    {
        // The passes may keep a rule within a budget that it would otherwise exceed.
        if let (Ok(optimized), Ok(plain)) = (optimized, plain) {
            assert_eq!(optimized, plain);
        }
    }
}

/// Opens a bundle whose checksum and fingerprint have been made to fit, and runs what passes the verifier.
pub fn bundle(bytes: &[u8]) {
    static EMPTY: LazyLock<Vec<u8>> =
        LazyLock::new(|| compiled(&[], Passes::NONE).expect("no rules").to_bytes());
    let mut bytes = bytes.to_vec();
    let _ = open_bundle(&bytes);
    let Some(fingerprint) = bytes.get_mut(16..20) else { return };
    fingerprint.copy_from_slice(&EMPTY[16..20]);
    seal(&mut bytes);
    let Ok(bundle) = open_bundle(&bytes) else { return };
    for rule in bundle.rules() {
        rule.span.text(bundle.sources());
    }
    verdicts(&bundle, Engine::Interpreter);
    verdicts(&bundle, Engine::Jit);
}

/// Bundles in this build's encoding. A stored one stops being a good seed when the instruction set changes.
pub fn bundle_seeds() -> [Vec<u8>; 2] {
    [
        include_str!("../../fuzz-cases/dsl/most-instructions.rule"),
        include_str!("../../fuzz-cases/dsl/walks-and-joins.rule"),
    ]
    .map(|text| compiled(&[Source::new("seed.rule", text)], Passes::ALL).expect("it compiles").to_bytes())
}

/// Gives a bundle the checksum of its contents.
pub fn seal(bundle: &mut [u8]) {
    let checksum = crc32fast::hash(&bundle[16..]);
    bundle[12..16].copy_from_slice(&checksum.to_le_bytes());
}

fn compiled(sources: &[Source], passes: Passes) -> Option<Bundle> {
    let result = compile(sources, &Options { passes, schemas: vec![SCHEMA], trace: false });
    let bundle = result.map_err(|diagnostics| render(&diagnostics, sources, false)).ok()?.bundle;
    for program in Stage::ALL.into_iter().filter_map(|stage| bundle.program(SCHEMA, stage).unwrap()) {
        assert_eq!(verify(program), Ok(()));
    }
    Some(bundle)
}

/// For each rule, whether it reached a check, and its findings.
fn verdicts(bundle: &Bundle, engine: Engine) -> Vec<Result<(bool, Vec<Finding>), Fault>> {
    let programs = Stage::ALL.into_iter().filter_map(|stage| bundle.program(SCHEMA, stage).ok()?);
    let jobs: Vec<_> =
        programs.map(|program| Job { program, rules: (0..program.rules.len()).collect() }).collect();
    let limits = Limits { work: 100_000, memory: 4 << 20, ..Limits::default() };
    let outcome =
        run(&MODEL, &jobs, rulevm_stdlib::natives(), &RunOptions { engine, max_findings: 0, limits });
    outcome
        .jobs
        .into_iter()
        .flatten()
        .map(|rule| rule.fault.map_or(Ok((rule.reached, rule.findings)), Err))
        .collect()
}

/// Translates an IDS file, which must give well-formed rules.
pub fn ids(bytes: &[u8]) {
    let Ok(translation) = translate("fuzzed.ids", bytes) else { return };
    let text = translation.source();
    let (_, mistakes) = syntax::parse(0, &text);
    assert_eq!(mistakes, [], "{text}");
    // Compiling is a hundred times slower than translating, so only some inputs go that far.
    if crc32fast::hash(text.as_bytes()).is_multiple_of(8) {
        let sources = [LIBRARY.clone(), vec![Source::new("fuzzed.rule", text)]].concat();
        if let Some(bundle) = compiled(&sources, Passes::ALL) {
            verdicts(&bundle, Engine::Jit);
        }
    }
}
