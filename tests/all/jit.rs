//! Where generated code hands over to the interpreter, and what `--emit clif` shows.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use rulevm_compiler::bytecode::{Op, Program, Reg};
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, compile};
use rulevm_vm::{
    Engine, Fault, Job, Limits, Model, Natives, ReadOptions, RuleOutcome, RunOptions, clif, run, verify,
};

fn program(source: &str) -> Program {
    let options = Options { schemas: vec![SchemaId::Ifc4], ..Options::default() };
    let bundle = compile(&[Source::new("test.rule", source)], &options).unwrap().bundle;
    bundle.program(SchemaId::Ifc4, Stage::Rules).unwrap().unwrap().clone()
}

fn outcome(program: &Program, limits: Limits) -> RuleOutcome {
    let model = Model::read(include_str!("fuzzing/model.ifc"), &ReadOptions::default()).unwrap();
    let options = RunOptions { engine: Engine::Jit, max_findings: 0, limits };
    run(&model, &[Job { program, rules: vec![0] }], &Natives::default(), &options).jobs.remove(0).remove(0)
}

#[test]
fn deep_calls_with_large_frames_go_on_in_the_interpreter() {
    // Each frame has room for 500 operands, so that generated code has used up its stack long before the limit.
    let program = program(&format!(
        r#"fn depth(n: number) -> number = if n < 0 and "{}" == "" then 0 else 1 + (depth(n + 1) ?? 0)
           rule DEEP1 "Deep" {{ then depth(0) == 0 }}"#,
        "{n}".repeat(500)
    ));
    let outcome = outcome(&program, Limits { call_depth: 1000, ..Limits::default() });
    assert!(outcome.jit);
    assert_eq!(outcome.findings[0].observed.as_deref(), Some("1000"));
}

#[test]
fn a_function_with_too_many_registers_is_interpreted() {
    for (parts, compiled) in [(1000, true), (1030, false)] {
        let source =
            format!(r#"rule WIDE1 "Wide" {{ given IfcWall then "{}" == "" }}"#, "{.Name}".repeat(parts));
        let outcome = outcome(&program(&source), Limits::default());
        assert_eq!((outcome.count, outcome.jit), (1, compiled));
    }
}

#[test]
fn generated_code_stops_at_the_work_budget() {
    let program = program(
        r#"rule LONG1 "Long" { given IfcWall then (1..1e15).all(n => n > count(.IsDefinedBy) - 9) }"#,
    );
    let outcome = outcome(&program, Limits { work: 100_000, ..Limits::default() });
    assert_eq!((outcome.fault, outcome.jit), (Some(Fault::Work(100_000)), true));
}

#[test]
fn a_fused_loop_calls_helpers_only_to_renew_its_fuel_and_for_findings() {
    let calls = |condition: &str| {
        let listing =
            clif(&program(&format!(r#"rule LOOP1 "Loop" {{ given IfcPolyline then {condition} }}"#)))
                .unwrap();
        assert!(!listing.replace("notrap", "").contains("trap"));
        listing
            .split("; describe")
            .flat_map(|part| part.split_once("; pipeline"))
            .map(|(_, code)| code.matches("call_indirect").count())
            .sum::<usize>()
    };
    // One for each loop, one to count the finding and one to word it, with that call's own fuel.
    assert_eq!(calls("exists(.Points)"), 1 + 3);
    assert_eq!(calls(".Points.Coordinates.all(x => x * 2 < 10 or x in [20, 30])"), 3 + 3);
}

#[test]
fn a_stored_list_is_found_once_for_its_whole_loop() {
    let fixed_loads = |list: &str| {
        let source = format!(
            r#"fn points(curve: IfcPolyline, turns: number) -> list<IfcCartesianPoint> =
                 if turns == 0 then curve.Points else points(curve, turns - 1)
               rule LOOP1 "Loop" {{ given IfcPolyline then {list}.all(point => point != it.Points[1]) }}"#
        );
        let listing = clif(&program(&source)).unwrap();
        let (_, pipeline) = listing.split_once("; pipeline").unwrap();
        pipeline.split("\n; ").next().unwrap().matches("readonly").count()
    };
    // The column, the region and the length, none of which is fixed for a list that a call has given.
    assert_eq!(fixed_loads(".Points"), fixed_loads("points(it, 1)") + 3);
}

/// Generated code trusts what it works out about the lists in registers. Swapping registers at random gives programs
/// that pass the verifier, and that read lists of every origin in every place, freed ones too.
#[test]
fn the_engines_agree_on_programs_whose_registers_are_swapped() {
    let sound = program(include_str!("../fuzz-cases/dsl/walks-and-joins.rule"));
    let mut runner = TestRunner::new(crate::differential::config());
    let swaps = proptest::collection::vec(any::<(Index, Index, Index)>(), 1..40);
    let model = Model::read(include_str!("fuzzing/model.ifc"), &ReadOptions::default()).unwrap();
    let result = runner.run(&swaps, |swaps| {
        let mut program = sound.clone();
        for (function, op, register) in swaps {
            let function = function.get_mut(&mut program.functions);
            let register = Reg(register.index(function.registers.into()) as u16);
            match op.get_mut(&mut function.code) {
                Op::Length { list: swapped, .. }
                | Op::Index { list: swapped, .. }
                | Op::NextElement { list: swapped, .. }
                | Op::JumpCompare { b: swapped, .. }
                | Op::Move { from: swapped, .. }
                | Op::Push { value: swapped }
                | Op::Load { to: swapped, .. }
                | Op::End { to: swapped, .. }
                | Op::References { to: swapped, .. }
                | Op::Referrers { to: swapped, .. }
                | Op::Return { value: swapped } => *swapped = register,
                _ => {}
            }
        }
        prop_assert_eq!(verify(&program), Ok(()));
        let [interpreted, compiled] = [Engine::Interpreter, Engine::Jit].map(|engine| {
            let options =
                RunOptions { engine, max_findings: 0, limits: Limits { work: 100_000, ..Limits::default() } };
            let jobs = [Job { program: &program, rules: vec![0] }];
            let outcome = run(&model, &jobs, &Natives::default(), &options).jobs.remove(0).remove(0);
            (outcome.fault, outcome.reached, outcome.findings)
        });
        prop_assert_eq!(interpreted, compiled);
        Ok(())
    });
    result.unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn without_executable_memory_the_interpreter_runs_and_says_so() {
    use std::ffi::{c_int, c_ulong};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    unsafe extern "C" {
        fn prctl(option: c_int, ...) -> c_int;
    }
    /// `PR_SET_MDWE`: no memory of the process may become executable.
    fn deny_executable_memory() -> std::io::Result<()> {
        // SAFETY: the option takes four integers and touches no memory.
        match unsafe { prctl(65, 1 as c_ulong, 0 as c_ulong, 0 as c_ulong, 0 as c_ulong) } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    }

    let mut command = Command::new(env!("CARGO_BIN_EXE_rulevm"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args([
        "run",
        "tests/all/fuzzing/model.ifc",
        "--engine",
        "jit",
    ]);
    command.args([
        "--rules",
        "tests/fuzz-cases/dsl/most-instructions.rule",
        "--select",
        "ALL",
        "--format",
        "json",
    ]);
    let usual = command.output().unwrap();
    // SAFETY: between fork and exec the function makes one system call and allocates nothing.
    let Ok(denied) = unsafe { command.pre_exec(deny_executable_memory) }.output() else {
        return eprintln!("skipped: Linux before 6.3 cannot deny executable memory");
    };
    let says_so =
        |stderr: &[u8]| String::from_utf8_lossy(stderr).contains("executable memory could not be had");
    assert_eq!((says_so(&usual.stderr), says_so(&denied.stderr)), (false, true));
    assert_eq!((denied.status.code(), denied.stdout), (Some(1), usual.stdout));
}
