//! Golden tests of every numbered diagnostic. The inputs are in `tests/diagnostics`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use rulevm::testing::{Project, Suite};
use rulevm_compiler::check::check;
use rulevm_compiler::diagnostic::{Code, Diagnostic, render};
use rulevm_compiler::ids::translate;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::syntax::parse;
use rulevm_compiler::{Options, Passes, compile};
use walkdir::WalkDir;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Snapshots what `diagnose` says of each case in a file of inputs.
fn golden(name: &str, marker: &str, diagnose: impl Fn(&str, &str) -> String) {
    let inputs = fs::read_to_string(root().join(format!("tests/diagnostics/{name}.txt"))).unwrap();
    let mut output = String::new();
    for case in inputs.split(&format!("\n{marker} ")).skip(1) {
        let (title, text) = case.split_once('\n').unwrap();
        let said = diagnose(title, text);
        assert!(!said.is_empty(), "`{title}` draws no diagnostic");
        write!(output, "{marker} {title}\n{said}").unwrap();
    }
    insta::with_settings!({
        snapshot_path => root().join("tests/diagnostics"), prepend_module_to_snapshot => false, omit_expression => true
    }, { insta::assert_snapshot!(name, output) });
}

fn whole_file(title: &str, text: &str) -> String {
    let is_whole = title.ends_with("(file)") || text.lines().any(|line| line.starts_with("rule "));
    if is_whole { text.to_owned() } else { format!("rule A \"Title\" {{ {text}\n}}\n") }
}

fn brief(diagnostics: &[Diagnostic], sources: &[Source]) -> String {
    let mut text = String::new();
    for diagnostic in diagnostics {
        let at = diagnostic.span.text(sources).lines().next().unwrap_or("");
        writeln!(text, "{} at «{at:.80}»: {}", diagnostic.code, diagnostic.message).unwrap();
        text.extend(diagnostic.help.iter().map(|help| format!("     {help}\n")));
    }
    text
}

fn checked(text: &str) -> String {
    let mut sources = rulevm_stdlib::sources();
    sources.push(Source::new("test.rule", text));
    sources.push(Source::sheet("ambiguous.csv", Ok("name;area\nHall;1.234".into())));
    brief(&check(&sources, &SchemaId::ALL, false).diagnostics, &sources)
}

#[test]
fn syntax_errors() {
    golden("syntax", "==", |title, text| {
        let text = whole_file(title, text);
        brief(&parse(0, &text).1, &[Source::new("test.rule", text)])
    });
}

#[test]
fn checker_errors_and_warnings() {
    golden("checker", "==", |title, text| checked(&whole_file(title, text)));
}

#[test]
fn limits_of_the_compiler() {
    golden("limits", "==", |_, template| {
        // `<N*text>` stands for N copies of the text.
        let expand = |part: &str| match part
            .split_once('>')
            .and_then(|(inside, rest)| Some((inside.split_once('*')?, rest)))
        {
            Some(((count, text), rest)) => text.repeat(count.parse().unwrap()) + rest,
            None => part.to_owned(),
        };
        let sources = [Source::new("test.rule", template.split('<').map(expand).collect::<String>())];
        let options = Options { schemas: vec![SchemaId::Ifc4], passes: Passes::NONE, ..Options::default() };
        compile(&sources, &options).err().map_or_else(String::new, |errors| brief(&errors, &sources))
    });
}

#[test]
fn faulty_ids_files() {
    golden("ids", "==", |_, text| {
        let specification =
            format!("<specification name=\"s\" ifcVersion=\"IFC4\">\n{text}\n</specification>");
        let start = "<ids xmlns='http://standards.buildingsmart.org/IDS'><info><title/></info>";
        let wrapped = format!("{start}<specifications>{specification}</specifications></ids>");
        let document = if text.starts_with("<applicability") { &wrapped } else { text };
        let warnings = translate("test.ids", document.as_bytes())
            .and_then(|all| all.specifications[0].rule.clone().map(|_| all.warnings));
        warnings.unwrap_or_else(|error| vec![error]).iter().map(ToString::to_string).collect()
    });
}

#[test]
fn faulty_examples() {
    golden("examples", "##", |_, text| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("A.rule"), "rule A \"Doors\" { given IfcDoor then exists(.Name) }")
            .unwrap();
        fs::write(folder.path().join("A.examples"), text).unwrap();
        let project = Project::load(&[folder.path().to_owned()]).unwrap();
        let outcome =
            Suite::load(&project, &project.files()[0]).and_then(|suite| suite.run(&Default::default()));
        let problems = match outcome {
            Ok(outcome) => vec![outcome.wrong_verdicts, outcome.never_failing],
            Err(problems) => vec![problems],
        };
        problems.iter().map(|problems| brief(&problems.diagnostics, &problems.sources)).collect()
    });
}

#[test]
fn harmless_habits_just_work() {
    let habits = [
        "\u{FEFF}rule A \"A BOM\" { given IfcWall then exists(.Name) }",
        "rule A \"Windows line ends\" {\r\n\tgiven IfcWall\r\n\tthen exists(.Name)\r\n}\r\n",
        "rule A \"Pasted spaces\" {\u{A0}given\u{A0}IfcWall then exists(.Name) }",
        "rule A \"A trailing comma\" { given IfcWall then .Name in [\"A\", \"B\",] }",
        "rule A \"Keywords as names\" { given type: IfcWall let table = {at: type.Name} then exists(table.at) }",
        "table t {\n| e |\n|---|\n| IfcWall |\n}\nrule A \"Markdown\" { scenario \"s\" for t { given $e then exists(.Name) } }",
    ];
    for text in habits {
        assert_eq!(checked(text), "", "{text}");
    }
}

#[test]
fn rendering_shows_the_place_and_survives_any_span() {
    let text = "rule A \"Türen\" {\r\n  given IfcDoor then \"é\" = .Name\r\n}";
    let sources =
        [Source::new("door.rule", text), Source::new("empty.rule", ""), Source::new("long", "x".repeat(999))];
    let mut diagnostics = parse(0, text).1;
    for (file, start, end) in [(1, 0, 5), (2, 500, 501), (9, 0, 0), (0, 10, 4000)] {
        diagnostics.push(Diagnostic::new(
            Code(900),
            rulevm_compiler::source::Span { file, start, end },
            "a warning",
        ));
    }
    insta::with_settings!({
        snapshot_path => root().join("tests/diagnostics"), prepend_module_to_snapshot => false, omit_expression => true
    }, { insta::assert_snapshot!("rendering", render(&diagnostics, &sources, false)) });
}

fn read_all(folders: &[&str], wanted: impl Fn(&Path) -> bool) -> String {
    let files = folders.iter().flat_map(|folder| WalkDir::new(root().join(folder))).map(Result::unwrap);
    files.filter(|file| wanted(file.path())).map(|file| fs::read_to_string(file.path()).unwrap()).collect()
}

#[test]
fn every_code_has_a_golden_test_and_a_line_in_the_manual() {
    let declarations =
        read_all(&["compiler/src", "tools"], |path| path.extension().is_some_and(|found| found == "rs"));
    let number = |rest: &str| rest.split_once(')')?.0.parse().ok();
    let codes: Vec<_> = declarations.split(": Code = Code(").filter_map(number).map(Code).collect();
    assert!(codes.len() > 20, "the declarations were not found");
    assert_eq!(codes.iter().collect::<BTreeSet<_>>().len(), codes.len(), "two diagnostics share a number");

    let goldens =
        read_all(&["tests", "compiler"], |path| path.extension().is_some_and(|found| found == "snap"));
    let is_tested =
        |code: &&Code| goldens.contains(&format!("\n{code} at")) || goldens.contains(&format!("[{code}]"));
    assert_eq!(
        codes.iter().filter(|code| !is_tested(code)).collect::<Vec<_>>(),
        [] as [&Code; 0],
        "no golden test"
    );

    let manual = fs::read_to_string(root().join("docs/diagnostics.md")).unwrap();
    let listed =
        manual.lines().filter_map(|line| line.strip_prefix("| ")?.get(1..5)?.strip_suffix(' ')?.parse().ok());
    assert_eq!(listed.map(Code).collect::<BTreeSet<_>>(), codes.into_iter().collect());
}
