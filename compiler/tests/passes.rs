//! Each pass has a rule in `passes/` that needs it, and a snapshot of that rule without and with the pass.

use std::path::Path;

use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Form, Options, Pass, Passes, emit};

fn shown(name: &str, passes: Passes, form: Form) -> String {
    let file = format!("{name}.rule");
    let text =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes").join(&file))
            .unwrap();
    emit(&[Source::new(file, text)], &Options { passes, schemas: vec![SchemaId::Ifc4], trace: false }, form)
        .unwrap()
}

fn assert_snapshot(name: &str, text: String) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("passes");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}

#[test]
fn each_pass_changes_its_rule() {
    for pass in Pass::ALL {
        let [without, with] = [Passes::ALL.without(pass), Passes::ALL]
            .map(|passes| shown(pass.name(), passes, Form::Optimized));
        assert_ne!(without, with, "{pass:?}");
        assert_snapshot(pass.name(), format!("WITHOUT\n{without}\nWITH\n{with}"));
    }
}

#[test]
fn the_dump_names_the_passes_that_changed_the_plan() {
    let dump = shown("share", Passes::NONE.with(Pass::Share).with(Pass::Inline), Form::Passes);
    assert_eq!(dump.lines().filter(|line| line.starts_with("--")).collect::<Vec<_>>(), ["-- after share"]);
}

#[test]
fn bytecode_is_listed() {
    assert_snapshot("bytecode", shown("fuse", Passes::ALL, Form::Bytecode));
}
