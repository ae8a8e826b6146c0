//! First attempts by people who know spreadsheets, SQL, Python or another checker. Each line of
//! `tests/diagnostics/slips.txt` has to compile, or else to draw advice; and where that comes with edits, they have to
//! lead to a rule that compiles.

use std::fmt::Write;

use rulevm_compiler::check::check;
use rulevm_compiler::diagnostic::Diagnostic;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;

/// The errors of each rule, all checked in one go.
fn errors(rules: &[String]) -> Vec<Vec<Diagnostic>> {
    let mut sources = rulevm_stdlib::sources();
    let first = sources.len();
    sources
        .extend(rules.iter().enumerate().map(|(number, text)| Source::new(format!("{number}.rule"), text)));
    let mut errors = vec![Vec::new(); rules.len()];
    for error in check(&sources, &SchemaId::ALL, false).diagnostics.into_iter().filter(Diagnostic::is_error) {
        errors[error.span.file as usize - first].push(error);
    }
    errors
}

#[test]
fn each_slip_works_or_leads_to_the_fix() {
    let slips: Vec<&str> = include_str!("../diagnostics/slips.txt").lines().collect();
    let rule = |(number, slip): (usize, &&str)| {
        format!(
            "rule T{number} \"t\" {{\n  {}\n}}\n",
            slip.replace("~ ", "given IfcDoor then ").replace(" ¶ ", "\n  ")
        )
    };
    let (mut advice, mut unmended) = (String::new(), String::new());
    for (slips, offset) in slips.chunks(50).zip((0..).step_by(50)) {
        let mut rules: Vec<String> = (offset..).zip(slips).map(rule).collect();
        let before = errors(&rules);
        for ((slip, text), errors) in slips.iter().zip(&mut rules).zip(&before) {
            let help = errors.first().map(|error| error.help.as_deref().unwrap_or("NO ADVICE"));
            writeln!(advice, "{slip}\n    {}", help.unwrap_or("(compiles)")).unwrap();
            for edit in errors.first().iter().flat_map(|error| error.edits.iter().rev()) {
                text.replace_range(edit.span.start as usize..edit.span.end as usize, &edit.replacement);
            }
        }
        for ((text, before), after) in rules.iter().zip(before).zip(errors(&rules)) {
            if before.first().is_some_and(|error| !error.edits.is_empty()) && !after.is_empty() {
                writeln!(unmended, "{text}{}", after[0].message).unwrap();
            }
        }
    }
    assert!(unmended.is_empty() && !advice.contains("NO ADVICE"), "{advice}\n{unmended}");
    insta::with_settings!({
        snapshot_path => "../diagnostics", prepend_module_to_snapshot => false, omit_expression => true
    }, { insta::assert_snapshot!("slips", advice) });
}
