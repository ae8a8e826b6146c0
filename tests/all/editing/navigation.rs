use super::{applied, in_rule, open};

const OURS: &str = "param least = 1\n\nfn wide(door: IfcDoor) -> bool = door.OverallWidth > least\n";

/// The documents after the rename, joined by `¦`, or why it was refused.
fn renamed(files: &[(&str, &str)], new: &str) -> String {
    let (mut workspace, name, at) = open(files);
    match workspace.rename(&name, at, new) {
        Ok(edits) => {
            let texts =
                files.iter().map(|(name, text)| applied(text, edits.get(*name).map_or(&[], |edits| edits)));
            Vec::from_iter(texts).join("¦")
        }
        Err(reason) => reason,
    }
}

#[test]
fn a_name_leads_to_its_definition() {
    let cases = [
        ("a.rule", "use ours\nlet a = IfcDoor.all(wi‸de)", "ours.rule", "wide(door"),
        ("a.rule", "use ou‸rs", "ours.rule", "param"),
        (
            "a.rule",
            "let a = IfcDoor.first.prop‸erty(\"a\", \"b\")",
            "stdlib/properties.rule",
            "property(object: IfcObjectDefinition, set",
        ),
        (
            "a.rule",
            "let a = IfcDoor.first.prop‸erty(\"a\")",
            "stdlib/properties.rule",
            "property(object: IfcObjectDefinition, name",
        ),
        ("a.rule", "let a = IfcCartesianPoint.D‸im", "stdlib/derived", "Dim("),
        ("a.rule", "let x = 1\nlet a = [1].map(x => [2].map(x => ‸x))", "a.rule", "x => x)"),
        ("a.rule", "table t {\n| b | area |\n| 1 | 2 |\n}\nlet a = t.first.ar‸ea", "a.rule", "area |"),
        (
            "a.rule",
            "table t {\n| b |\n| 1 |\n}\nrule A \"a\" { scenario \"{$‸b}\" for t { then true } }",
            "a.rule",
            "b |",
        ),
        ("ours.examples", "== pass a\nset le‸ast = 2", "ours.rule", "least = 1"),
        ("ours.examples", "== base é b\n#1 = IfcWall()\n== pass a\nuse é ‸b", "ours.examples", "é b\n#1"),
        (
            "ours.examples",
            "== base b\n#1 = IfcWall()\n== pass a\nuse b\n#‸1.Tag = $",
            "ours.examples",
            "#1 = ",
        ),
    ];
    for (name, text, home, start) in cases {
        let (mut workspace, name, at) = open(&[(name, text), ("ours.rule", OURS)]);
        let found = workspace.definition(&name, at).expect(text);
        let there = workspace.text(&found.name).unwrap().split_off(found.range.start);
        assert!(found.name.starts_with(home) && there.starts_with(start), "{text}: {found:?}");
    }
}

#[test]
fn a_rename_reaches_users_examples_texts_and_unreachable_steps() {
    let user = "use ours\n".to_owned() + &in_rule("given IfcDor then le‸ast > 0 else \"least é {least}\"");
    let files = [
        ("a.rule", &*user),
        ("a.examples", "== pass least\nset least = 2"),
        ("ours.rule", OURS),
        ("other.rule", "let least = 2"),
    ];
    let user = user.replace("le‸ast", "most").replace("{least}", "{most}");
    let expected =
        format!("{user}¦== pass least\nset most = 2¦{}¦let least = 2", OURS.replace("least", "most"));
    assert_eq!(renamed(&files, "most"), expected);
}

#[test]
fn a_rename_tells_namesakes_apart() {
    let cases = [
        (
            "fn w‸(a: number) -> number = a.w + {w: 1}.w + w(1)",
            "fn z(a: number) -> number = a.z + {w: 1}.w + z(1)",
            "z",
        ),
        ("let a = [1].map(‸x => [x].map(x => x))", "let a = [1].map(z => [z].map(x => x))", "z"),
        ("let a = let x = 1; let ‸x = x; x", "let a = let x = 1; let z = x; z", "z"),
        (
            "derive Q(it: IfcWall) -> bool = true\nderive Q(it: IfcDoor) -> bool = true\nlet a = IfcDoor.‸Q",
            "derive Z(it: IfcWall) -> bool = true\nderive Z(it: IfcDoor) -> bool = true\nlet a = IfcDoor.Z",
            "Z",
        ),
    ];
    for (text, expected, new) in cases {
        assert_eq!(renamed(&[("a.rule", text)], new), expected);
    }
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused() {
    let cases = [
        ("let a = [1].map(x => [2].map(‸y => x + y))", "x", "already means something else"),
        ("fn f‸(a: text) -> text = a\nlet b = \"a\".lower", "lower", "already means something else"),
        ("let a‸ = 1\nlet b = 2", "b", "has a `b` already"),
        ("let a‸ = 1", "then", "a word of the language"),
        ("let a‸ = 1", "A", "keep its case"),
        ("let a‸ = 1", "é", "only A-Z"),
        ("let a = \"a\".low‸er", "b", "standard library"),
        ("let a = Ifc‸Wall", "b", "only what a rule file defines"),
        ("fn f(i‸t: IfcWall) -> text = .Name", "b", "leading dot"),
    ];
    for (text, new, reason) in cases {
        let said = renamed(&[("a.rule", text)], new);
        assert!(said.contains(reason), "{text}: {said}");
    }
}

#[test]
fn references_to_the_standard_library_include_its_own() {
    let (mut workspace, name, at) = open(&[("a.rule", "let a = IfcDoor.first.own_s‸ets")]);
    let names = Vec::from_iter(workspace.references(&name, at).into_iter().map(|location| location.name));
    assert!(
        names[0] == "a.rule" && names.iter().filter(|name| *name == "stdlib/properties.rule").count() >= 2,
        "{names:?}"
    );
}
