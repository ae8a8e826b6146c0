//! Bundles: old ones keep opening, and damaged ones are refused before they run.

use rulevm_compiler::bytecode::{Cursor, Op, Program, Reg};
use rulevm_compiler::plan::Link;
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::{EntitySet, SchemaId};
use rulevm_compiler::source::Source;
use rulevm_compiler::{Bundle, BundleError, Options, compile, open_bundle};
use rulevm_vm::{Fault, Job, Model, ReadOptions, RuleOutcome, RunOptions, run, verify};

use crate::fuzzing::targets::{self, seal};

const SOURCE: &str = include_str!("../fuzz-cases/dsl/most-instructions.rule");

/// Written by release 0.1.0 from [`SOURCE`]. It must never be made again.
fn version_1() -> Vec<u8> {
    std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz-cases/bundle/version-1.bundle")).unwrap()
}

fn bundle() -> Bundle {
    let options = Options { schemas: vec![SchemaId::Ifc4], ..Options::default() };
    compile(&[Source::new("most-instructions.rule", SOURCE)], &options).unwrap().bundle
}

fn program(bundle: &Bundle) -> &Program {
    bundle.program(SchemaId::Ifc4, Stage::Rules).unwrap().unwrap()
}

fn outcomes(program: &Program) -> Vec<RuleOutcome> {
    let model = Model::read(include_str!("fuzzing/model.ifc"), &ReadOptions::default()).unwrap();
    run(&model, &[Job { program, rules: vec![0, 1] }], rulevm_stdlib::natives(), &RunOptions::default())
        .jobs
        .remove(0)
}

fn counts(bundle: &Bundle) -> Vec<u64> {
    outcomes(program(bundle)).iter().map(|rule| rule.count).collect()
}

#[test]
fn a_bundle_is_read_back_as_it_was_written() {
    let (written, bytes) = (bundle(), bundle().to_bytes());
    let read = open_bundle(&bytes).unwrap();
    assert_eq!(read.to_bytes(), bytes);
    assert_eq!(
        (read.rules(), read.sources(), program(&read)),
        (written.rules(), written.sources(), program(&written))
    );
    assert_eq!(read.program(SchemaId::Ifc2x3, Stage::Rules).unwrap(), None);
}

#[test]
fn the_first_format_still_opens() {
    assert_eq!(counts(&open_bundle(&version_1()).unwrap()), counts(&bundle()));
    // The door has no name, and the wall a cyclic placement and a property set; the door is narrow, the flag true.
    assert_eq!(counts(&bundle()), [3, 2]);
}

#[test]
fn another_compilers_bundle_is_compiled_again_from_its_sources() {
    let mut bytes = bundle().to_bytes();
    let sources_end = 24 + u32::from_le_bytes(*bytes[20..].first_chunk().unwrap()) as usize;
    bytes[16] ^= 1;
    bytes[sources_end..].fill(0xFF);
    seal(&mut bytes);
    assert_eq!(counts(&open_bundle(&bytes).unwrap()), counts(&bundle()));

    let at = bytes.windows(10).position(|window| window == b"IfcElement").unwrap();
    bytes[at + 3] = b'X';
    seal(&mut bytes);
    let error = open_bundle(&bytes).unwrap_err();
    assert!(matches!(&error, BundleError::Outdated(why) if why.contains("IfcXlement")), "{error}");
}

#[test]
fn a_newer_format_is_refused_by_its_number() {
    let mut bytes = version_1();
    bytes[8] = 2;
    let message = open_bundle(&bytes).unwrap_err().to_string();
    assert_eq!(
        message,
        "the bundle has format version 2, and this release reads up to version 1; upgrade rulevm"
    );
}

#[test]
fn any_changed_byte_and_any_cut_is_refused() {
    let bytes = bundle().to_bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        assert!(open_bundle(&changed).is_err(), "byte {at}");
        assert!(open_bundle(&bytes[..at]).is_err(), "cut at {at}");
    }
}

#[test]
fn damage_under_a_valid_checksum_crashes_nothing() {
    for bytes in targets::bundle_seeds() {
        let sources = open_bundle(&bytes).unwrap().sources()[0].text.len();
        for at in (sources..bytes.len()).step_by(41) {
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 3);
            targets::bundle(&changed);
        }
    }
}

fn first_op(program: &mut Program, wanted: impl Fn(&Op) -> bool) -> &mut Op {
    program.functions.iter_mut().flat_map(|function| &mut function.code).find(|op| wanted(op)).unwrap()
}

/// The first instruction of a function that is no pipeline.
fn in_shared(program: &mut Program) -> &mut Op {
    &mut program.functions[program.shared[0] as usize].code[0]
}

#[test]
fn the_verifier_names_each_kind_of_damage() {
    const R0: Reg = Reg(0);
    type Damage = fn(&mut Program);
    let cases: [(&str, Damage); 16] = [
        ("a table lacks an entry", |program| *in_shared(program) = Op::Walk { to: R0, start: R0, walk: 0 }),
        ("a set of entities is malformed", |program| {
            program.walks.push(vec![Link { of: EntitySet::from_range(0..u16::MAX), inverse: None }]);
        }),
        ("a table lacks an entry", |program| program.constants.clear()),
        ("a table lacks an entry", |program| program.rules[0].checks.clear()),
        ("a register is missing", |program| program.functions[0].registers = 1),
        ("a cursor is missing", |program| *in_shared(program) = Op::Reset { cursor: Cursor(999) }),
        ("an operand is missing", |program| program.functions.iter_mut().for_each(|it| it.operands.clear())),
        ("a function does not return", |program| {
            program.functions[0].code.push(Op::Move { to: R0, from: R0 })
        }),
        ("a jump leaves its function", |program| *in_shared(program) = Op::Jump { target: 9999 }),
        ("a loop burns no fuel", |program| *in_shared(program) = Op::Jump { target: 0 }),
        ("a check is outside a pipeline", |program| *in_shared(program) = Op::Reach),
        ("a shared value needs itself", |program| *in_shared(program) = Op::Shared { to: R0, shared: 0 }),
        ("a pipeline is called", |program| program.shared[0] = program.rules[0].pipelines[0].function),
        ("calls can nest without limit", |program| {
            program.functions.iter_mut().for_each(|it| it.recursive = false)
        }),
        ("a call has the wrong number of arguments", |program| {
            if let Op::Call { arguments, .. } = first_op(program, |op| matches!(op, Op::Call { .. })) {
                arguments.count = 0;
            }
        }),
        ("a scan's cursor has another use", |program| {
            let Op::NextRow { cursor, .. } = *first_op(program, |op| matches!(op, Op::NextRow { .. })) else {
                return;
            };
            *first_op(program, |op| *op == Op::Reset { cursor }) = Op::Mark { cursor };
        }),
    ];
    let sound = bundle();
    assert_eq!(verify(program(&sound)), Ok(()));
    for (reason, damage) in cases {
        let mut program = program(&sound).clone();
        damage(&mut program);
        let message = verify(&program).expect_err(reason).to_string();
        assert!(message.contains(reason), "{reason}: {message}");
        let rule = outcomes(&program).remove(0);
        assert_eq!((rule.fault, rule.work), (Some(Fault::new(message)), 0));
    }
}
