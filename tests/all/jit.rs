//! Where generated code hands over to the interpreter, and what `--emit clif` shows.

use rulevm_compiler::bytecode::{Body, Cursor, Function, Op, Operands, Program, Reg};
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, compile};
use rulevm_vm::{
    Datum, Engine, Fault, Job, Limits, Model, Natives, ReadOptions, RuleOutcome, RunOptions, clif, evaluate,
    run,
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
        r#"fn depth(n: number) -> number = if n == 999 or n < 0 and "{}" == "" then 1 else 1 + depth(n + 1)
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
    // One for each loop, one to count the subject, one the finding and one to word it.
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
    // The column, and the region and the length both ahead of the loop and in it, which Cranelift merges.
    assert_eq!(fixed_loads(".Points"), fixed_loads("points(it, 1)") + 5);
}

/// The verifier lets such programs through, so generated code must not take these lists for fixed ones.
#[test]
fn a_list_that_is_read_after_it_was_freed_is_empty() {
    let ([list, length, curve], [freed, pile]) = ([0, 1, 2].map(Reg), [0, 1].map(Cursor));
    let (one, none) = (Operands { start: 0, count: 1 }, Operands { start: 0, count: 0 });
    let build = Op::List { to: list, elements: one };
    let makers: [&[Op]; 6] = [
        &[build],
        &[build, Op::Concat { to: list, a: list, b: list }],
        &[Op::Push { value: curve }, Op::End { to: list, cursor: pile, distinct: false }],
        &[Op::References { to: list, of: curve }],
        &[Op::Walk { to: list, start: curve, walk: 0 }],
        &[Op::Call { to: list, function: 1, arguments: none }],
    ];
    let model = crate::step::file("IFC4", "#1=IFCPOLYLINE((#2));#2=IFCCARTESIANPOINT((0.,0.));");
    let model = Model::read(model, &ReadOptions::default()).unwrap();
    let function = |code: &[&[Op]]| Function {
        registers: 3,
        cursors: 3,
        body: Body { code: code.concat(), operands: vec![curve], ..<_>::default() }.into(),
        ..<_>::default()
    };
    let length_of = |maker: &[Op], free: &[Op], engine| {
        let mut program = Program::empty(SchemaId::Ifc4, Stage::Rules);
        let schema = SchemaId::Ifc4.schema();
        (program.sets, program.walks) =
            (vec![schema.subtypes(schema.find_entity("IfcPolyline").unwrap())], vec![vec![]]);
        let find = [Op::NextRow { to: curve, cursor: Cursor(2), set: 0, body: 1 }];
        let read = [Op::Length { to: length, list }, Op::Return { value: length }];
        program.functions =
            vec![function(&[&find, maker, free, &read]), function(&[&[build, Op::Return { value: list }]])];
        program.shared = vec![0];
        evaluate(&model, &program, 0, &Natives::default(), &RunOptions { engine, ..RunOptions::default() })
            .unwrap()
    };
    for (maker, engine) in
        makers.into_iter().flat_map(|maker| [(maker, Engine::Interpreter), (maker, Engine::Jit)])
    {
        assert_ne!(length_of(maker, &[], engine), Datum::Number(0.0), "{maker:?}");
        assert_eq!(
            length_of(maker, &[Op::Release { cursor: freed }], engine),
            Datum::Number(0.0),
            "{maker:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn without_executable_memory_the_interpreter_runs_and_says_so() {
    use std::ffi::c_ulong;
    use std::os::unix::process::CommandExt;

    /// A seccomp filter that refuses each `mprotect` to executable, as a hardened service's does. Every kernel
    /// since 3.5 has these, so there is no reason to skip the test.
    fn deny_executable_memory() -> std::io::Result<()> {
        use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W};
        let op = |code: u32, k: u32, jf: u8| libc::sock_filter { code: code as u16, jt: 0, jf, k };
        let mut filter = [
            op(BPF_LD | BPF_W | BPF_ABS, 0, 0),
            op(BPF_JMP | BPF_JEQ, libc::SYS_mprotect as u32, 3),
            op(BPF_LD | BPF_W | BPF_ABS, 32, 0),
            op(BPF_JMP | BPF_JSET, libc::PROT_EXEC as u32, 1),
            op(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
            op(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
        ];
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        let (on, none): (c_ulong, c_ulong) = (1, 0);
        // SAFETY: the first call takes integers, and the second a program that outlives it.
        let failed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, on, none, none, none) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, c_ulong::from(libc::SECCOMP_MODE_FILTER), &program) != 0
        };
        if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
    }

    let mut command = crate::programs::rulevm();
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
    // SAFETY: between fork and exec the function makes two system calls and allocates nothing.
    let denied = unsafe { command.pre_exec(deny_executable_memory) }.output().unwrap();
    let says_so =
        |stderr: &[u8]| String::from_utf8_lossy(stderr).contains("executable memory could not be had");
    assert_eq!((says_so(&usual.stderr), says_so(&denied.stderr)), (false, true));
    assert_eq!((denied.status.code(), denied.stdout), (Some(1), usual.stdout));
}
