use rulevm::editing::{Completion, vocabulary_of};
use rulevm::{Model, Options};

use super::{in_rule, open};

const DEFINITIONS: &str = "
table sizes {
  | kind    | least |
  | IfcDoor | 1     |
}

fn is_roomy(it: IfcSpace) -> bool = true

derive Ratio(it: IfcDoor) -> number = 1
";

fn offers(files: &[(&str, &str)]) -> Vec<Completion> {
    let (mut workspace, name, at) = open(files);
    workspace.complete(&name, at).items
}

/// `expected` has the labels that must be there, and with `!` those that must not.
fn assert_offers(offers: &[Completion], expected: &str, text: &str) {
    for word in expected.split(' ') {
        let has_it = offers.iter().any(|offer| offer.label == word.trim_start_matches('!'));
        assert!(has_it != word.starts_with('!'), "{word} for {text}");
    }
}

#[test]
fn each_place_in_a_rule_has_its_own_words() {
    let cases = [
        ("‸", "given where then !IfcDoor"),
        ("given Ifc‸", "IfcDoor IfcRoad sizes !IfcLabel"),
        ("schema IFC2X3 given ‸", "IfcDoorStyle !IfcRoad"),
        ("schema IFC4 | ‸", "IFC4X3 !IfcDoor"),
        (
            "given IfcDoor then .‸",
            "Name OverallWidth FillsVoids Ratio property volume !is_roomy !LongName !lower !all",
        ),
        ("given IfcDoor.FillsVoids.‸", "RelatingOpeningElement all count !OverallWidth"),
        ("given IfcDoor then .Name.‸", "lower starts_with !Name !all !is_roomy"),
        ("given IfcProduct where it is IfcSpace then .‸", "LongName is_roomy !OverallWidth"),
        ("then IfcSpace.all(room => exists(room.Lo‸", "LongName is_roomy"),
        ("given IfcDoor then within(.‸", "OverallWidth"),
        ("given IfcDoor where .Name ==\n  then .‸", "OverallWidth"),
        ("given IfcDoor then true else \"é {.‸", "OverallWidth"),
        ("given IfcDoor then true else \"é {.‸} mm\"", "OverallWidth"),
        ("given IfcDoor then used_by(it, IfcRelNests.‸", "RelatedObjects"),
        ("given door: IfcDoor let wide = 1 then if true then ‸", "door wide it subject exists true"),
        ("given IfcDor let wide = 1 then ‸", "wide"),
        ("then IfcDoor.all(door => true) and ‸", "!door count"),
        ("then sizes.first.‸", "kind least"),
        ("scenario \"s\" for ‸", "sizes !is_roomy"),
        ("scenario \"s\" for sizes { given $‸", "kind least"),
        ("given IfcDoor then .OverallWidth >= 900 ‸", "mm inch and else"),
        ("given IfcDoor then .OverallWidth >= 900m‸", "mm !and"),
        ("given IfcDoor then .Name is ‸", "text IfcLabel length !count"),
        ("given IfcWall then .PredefinedType == \"‸", "SHEAR !GATE"),
        ("given IfcWall then .PredefinedType == ‸", "SHEAR"),
        ("given IfcDoor then .predefined_type in [\"DOOR\", \"G‸\"]", "GATE !SHEAR"),
        ("given IfcWall then match .PredefinedType { \"SHEAR\" => true, \"‸", "PARAPET"),
        (
            "given IfcDoor then .property(\"‸\", \"x\")",
            "Pset_DoorCommon !Pset_WallCommon !FireRating !Qto_DoorBaseQuantities",
        ),
        ("given IfcDoor then .property(\"‸", "Pset_DoorCommon FireRating"),
        ("given IfcDoor then .property(\"Pset_DoorCommon\", \"‸", "FireExit !LoadBearing"),
        ("given IfcSpace then .quantity(\"Qto_SpaceBaseQuantities\", \"Net‸", "NetFloorArea"),
        ("schema IFC4 given IfcDoor then .property(\"Pset_DoorCommon\", \"Status\") == \"‸", "DEMOLISH"),
        ("given IfcDoor then .is_a(\"‸", "IfcDoor"),
        ("given IfcDoor // then .‸", "!Name !given"),
        ("given IfcDoor then true else \"The door.‸ \"", "!Name"),
    ];
    for (steps, expected) in cases {
        let whole = in_rule(steps) + DEFINITIONS;
        let cut = DEFINITIONS.to_owned() + &whole[..whole.find('‸').unwrap()] + "‸";
        for text in
            [&whole, &whole.replace('\n', "\r\n")].into_iter().chain(steps.ends_with('‸').then_some(&cut))
        {
            assert_offers(&offers(&[("a.rule", text)]), expected, text);
        }
    }
}

#[test]
fn so_has_each_place_outside_one() {
    let cases = [
        ("‸", "rule fn use"),
        ("let a = 1\n\nru‸", "rule !and"),
        ("rule A1 wa‸", "warning together"),
        ("use ‸", "ours !a"),
        ("use ours\nlet a = IfcSpace.first.‸", "is_roomy"),
        ("let a = IfcSpace.first.‸", "!is_roomy"),
        ("fn f(a: ‸", "IfcDoor number"),
        ("fn f(door: IfcDoor) -> bool = door.‸", "OverallWidth"),
        ("table t {\n| kind |\n| IfcD‸", "IfcDoor"),
    ];
    for (text, expected) in cases {
        assert_offers(&offers(&[("a.rule", text), ("ours.rule", DEFINITIONS)]), expected, text);
    }
}

#[test]
fn examples_complete_too() {
    let cases = [
        ("== ‸", "pass base"),
        ("== pass a\nuse ‸", "door"),
        ("== pass a\nrule ‸", "A1"),
        ("== pass a\nset ‸", "least !A1"),
        ("== pass a\n#1 = Ifc‸", "IfcWall !IfcRoad !IfcProduct"),
        ("schema IFC4X3\n== pass a\n‸", "IfcRoad use"),
        ("== pass a\n#1 = IfcWall(Name: \"(é\",\n  ‸", "Tag box"),
        ("== pass a\n#1 = IfcWall(PredefinedType: \"‸", "SHEAR"),
        ("== pass a\n#1 = IfcWall(ObjectPlacement: ‸", "IfcLocalPlacement !IfcWall !Tag"),
        ("== pass a\nuse door\n#7.‸", "OverallWidth"),
        ("== pass a\nuse door\n#7.PredefinedType = ‸", "GATE"),
        ("== pass a\nuse door\nIfcRelNests(RelatingObject: #‸", "7"),
    ];
    let rule = in_rule("then least > 0") + "param least = 1";
    for (text, expected) in cases {
        let files =
            [("a.examples", text), ("a.rule", &rule), ("shared.examples", "== base door\n#7 = IfcDoor()")];
        assert_offers(&offers(&files), expected, text);
    }
}

#[test]
fn a_models_own_properties_come_first_and_are_written_as_source() {
    let house =
        std::fs::read_to_string("examples/house.ifc").unwrap().replace("'Pset_WallCommon'", "'Our \"{set}'");
    let inventory = Model::from_bytes("house.ifc", house).unwrap().inspect(&Options::default()).unwrap();
    let complete = |steps: &str| {
        let (mut workspace, name, at) = open(&[("a.rule", &in_rule(steps))]);
        workspace.set_vocabulary(vocabulary_of(std::slice::from_ref(&inventory)));
        Vec::from_iter(workspace.complete(&name, at).items.into_iter().map(|offer| offer.insert.concat()))
    };
    assert_eq!(complete("given IfcWall then .property(\"‸\", \"x\")")[0], r#"Our \"\{set\}"#);
    let call = r#"property("Our \"\{set\}", "IsExternal")"#.to_owned();
    assert!(complete("given IfcWall then .‸").contains(&call));
    assert!(!complete("given IfcDoor then .‸").contains(&call));
}
