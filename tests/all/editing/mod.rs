//! What the editors' analysis answers. In a text, `‸` marks the position that is asked about.

mod completion;
mod navigation;

use rulevm::Sources;
use rulevm::editing::{Level, Replacement, Workspace};

/// The workspace with these documents, and the one with the mark and its position.
fn open(files: &[(&str, &str)]) -> (Workspace, String, usize) {
    let (mut workspace, mut marked) = (Workspace::new(Sources::new(), None), (files[0].0, 0));
    for (name, text) in files {
        marked = text.find('‸').map_or(marked, |at| (name, at));
        workspace.set(name, Some(text.replace('‸', "")));
    }
    (workspace, marked.0.to_owned(), marked.1)
}

fn in_rule(steps: &str) -> String {
    format!("rule A1 \"Türen 🚪\" {{\n  {steps}\n}}\n")
}

fn applied(text: &str, edits: &[Replacement]) -> String {
    let mut text = text.replace('‸', "");
    edits.iter().rev().for_each(|edit| text.replace_range(edit.range.clone(), &edit.text));
    text
}

#[test]
fn a_fix_mends_its_problem() {
    let slips = [
        ("given IfcDor then exists(.Name)", "given IfcDoor then exists(.Name)"),
        ("given IfcDoor then exists(.Nmae)", "given IfcDoor then exists(.Name)"),
        ("given IfcDoor then .Name = \"é\"", "given IfcDoor then .Name == \"é\""),
        ("given IfcDoor then .Name == 'é'", "given IfcDoor then .Name == \"é\""),
        ("given IfcDoor then true && !false", "given IfcDoor then true and !false"),
        ("given IfcDoor then !exists(.Name)", "given IfcDoor then not exists(.Name)"),
        ("given IfcDoor then .OverallWidth > 900 MM", "given IfcDoor then .OverallWidth > 900 mm"),
        ("given IfcDoor then .is_a(\"IfcDor\")", "given IfcDoor then .is_a(\"IfcDoor\")"),
    ];
    for (slip, right) in slips {
        let (mut workspace, name, _) = open(&[("a.rule", &in_rule(slip))]);
        assert_eq!(applied(&in_rule(slip), &workspace.problems(&name)[0].edits), in_rule(right));
    }
}

#[test]
fn a_misspelt_name_beside_a_unit_is_one_problem() {
    for slip in [".Widht >= 850 mm", "1 mm < .Widht * 2", "widht(it) > 1 mm", "within(.Widht, 1 mm, 2 mm)"] {
        let (mut workspace, name, _) = open(&[("a.rule", &in_rule(&format!("given IfcDoor then {slip}")))]);
        let problems = workspace.problems(&name);
        assert!(problems.len() == 1 && problems[0].message.contains("idht"), "{problems:?}");
    }
}

#[test]
fn a_definition_in_a_neighbour_is_one_use_away() {
    let text = in_rule("given IfcDoor then .is_roomy");
    let (mut workspace, name, _) =
        open(&[("a.rule", &text), ("ours.rule", "fn is_roomy(it: IfcDoor) -> bool = true")]);
    let mended = applied(&text, &workspace.problems(&name)[0].edits);
    assert_eq!(mended, format!("use ours\n\n{text}"));
    workspace.set(&name, Some(mended));
    assert!(workspace.problems(&name).is_empty());

    workspace.set("ours.rule", Some("\nfn is_roomy(it: IfcDoor) -> bool = .Nmae".into()));
    let problems = workspace.problems(&name);
    assert_eq!((problems[0].range.clone(), problems[0].level), (4..8, Level::Error));
    assert!(problems[0].message.starts_with("ours.rule:2: "), "{problems:?}");
}

#[test]
fn a_missing_spreadsheet_and_a_document_past_the_limit_are_said() {
    let (mut workspace, name, _) = open(&[("a.rule", "table rooms from \"rooms.csv\"")]);
    assert!(workspace.problems(&name)[0].message.contains("cannot be read"));
    for (length, problems) in [(rulevm::editing::MOST_BYTES, 0), (rulevm::editing::MOST_BYTES + 1, 1)] {
        workspace.set(&name, Some(" ".repeat(length)));
        assert_eq!(workspace.problems(&name).len(), problems);
    }
}

#[test]
fn examples_have_problems_and_fixes() {
    let text = "== pass é\nuse door\n#1.Nmae = \"A\"\n";
    let (mut workspace, name, _) =
        open(&[("a.examples", text), ("shared.examples", "== base door\n#1 = IfcDoor()")]);
    assert_eq!(applied(text, &workspace.problems(&name)[0].edits), text.replace("Nmae", "Name"));
}

#[test]
fn hover_gives_types_and_the_schemas_that_have_a_name() {
    let cases = [
        ("given Ifc‸Door", "entity IfcDoor", "In IFC2X3, IFC4, IFC4X3."),
        ("given Ifc‸Road", "entity IfcRoad", "In IFC4X3; not in IFC2X3, IFC4."),
        (
            "given IfcDoor then .Predef‸inedType",
            "IfcDoor.PredefinedType: IfcDoorTypeEnum // optional",
            "not in IFC2X3",
        ),
        (
            "given IfcDoor.Fills‸Voids",
            "IfcElement.FillsVoids: list<IfcRelFillsElement> // inverse",
            "IFC4X3.",
        ),
        ("given do‸or: IfcDoor then exists(door)", "door: IfcDoor", ""),
        ("given IfcDoor then i‸t is IfcDoor", "it: IfcDoor", ""),
        ("then IfcWall.all(wa‸ll => wall.Name == ", "", ""),
        ("then IfcWall.all(wall => exists(wa‸ll.Name))", "wall: IfcWall", ""),
        (
            "given IfcDoor then .pro‸perty(\"a\", \"b\")",
            "fn property(object: IfcObjectDefinition, set: text, name: text) -> value",
            "single-valued",
        ),
        ("then 30 in‸ch > 0", "30 inch", "a length: 0.762 m."),
        ("gi‸ven IfcDoor", "given", "for each"),
    ];
    for (steps, code, doc) in cases {
        let (mut workspace, name, at) = open(&[("a.rule", &in_rule(steps))]);
        let (found, words) =
            workspace.hover(&name, at).map(|hover| (hover.code, hover.doc)).unwrap_or_default();
        assert!(found == code && words.contains(doc), "{steps}: {found}, {words}");
    }
    let (mut workspace, name, at) = open(&[("a.examples", "== pass a\n#1 = IfcWall(Name: \"é\", Ta‸g: ")]);
    assert_eq!(workspace.hover(&name, at).unwrap().code, "IfcElement.Tag: IfcIdentifier // optional");
}

#[test]
fn signature_help_marks_the_argument() {
    let cases = [
        ("a.rule", in_rule("given IfcDoor then .property(\"a, é\", ‸"), "name: text"),
        ("a.rule", in_rule("then IfcDoor.all(door => (1 + (2‸"), "test: fn(T) -> bool"),
        (
            "a.rule",
            "let a = wide([1, 2], ‸\nfn wide(a: list<number>, b: length) -> bool = true".into(),
            "b: length",
        ),
        ("a.examples", "== pass a\nIfcWall(Name: \"(\", Tag: ‸".into(), "Tag: IfcIdentifier"),
    ];
    for (name, text, expected) in cases {
        let (mut workspace, name, at) = open(&[(name, &text)]);
        let help = workspace.signature_help(&name, at).expect(&text);
        let signature = &help.signatures[help.active];
        assert_eq!(&signature.label[signature.parameters[help.argument].clone()], expected);
    }
}

#[test]
fn the_outline_survives_a_broken_item() {
    let text =
        "fn f( = \n\nparam p = 1\n\nrule A1 \"a\" { scenario \"outer\" { scenario \"inner\" { then . } } }";
    let (mut workspace, name, _) = open(&[("a.rule", text), ("a.examples", "== base b\n(\n== fail c d\n")]);
    let outline = workspace.outline(&name);
    assert_eq!(Vec::from_iter(outline.iter().map(|symbol| &*symbol.name)), ["f", "p", "A1"]);
    assert_eq!(outline[2].children[0].children[0].name, "inner");
    assert_eq!(
        Vec::from_iter(workspace.outline("a.examples").into_iter().map(|symbol| symbol.name)),
        ["b", "c d"]
    );
}

/// Every question, at every position of a text and of each beginning of it.
fn ask_everywhere(name: &str, text: &str, step: usize) {
    let mut workspace = Workspace::new(Sources::new(), None);
    for (at, _) in text.char_indices().step_by(step) {
        for text in [text, &text[..at]] {
            workspace.set(name, Some(text.to_owned()));
            let typed = workspace.complete(name, at).range;
            assert!(
                typed.is_empty() || typed.start <= at && at <= typed.end && !text[typed].contains('\n'),
                "{text} at {at}"
            );
            assert!(workspace.hover(name, at).is_none_or(|hover| text.get(hover.range).is_some()));
            assert!(workspace.outline(name).into_iter().all(|symbol| text.get(symbol.range).is_some()));
            workspace.signature_help(name, at);
            workspace.definition(name, at);
        }
        assert!(workspace.problems(name).into_iter().all(|problem| text.get(problem.range).is_some()));
    }
}

#[test]
fn any_position_of_text_with_wide_characters_is_answered() {
    ask_everywhere("a.rule", "table t {\n| é | a |\n}\nrule A \"🚪\" { then 'é' ≥ \"{.é}\\é\" 1 m² }", 1);
    ask_everywhere("a.examples", "==é\r\n#1 = IfcWall(é: \"\\é\", 'é // é\n#1.é = #é use", 1);
}

#[test]
#[ignore = "takes minutes unless it is optimised"]
fn any_position_of_shipped_files_is_answered() {
    for file in [
        "rules/SPS/SPS007.rule",
        "rules/PSE/PSE001.rule",
        "rules/packs/safety/access.rule",
        "rules/SPS/SPS007.examples",
    ] {
        ask_everywhere(file, &std::fs::read_to_string(file).unwrap(), 23);
    }
}
