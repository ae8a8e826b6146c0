//! Generated rules about pairs of boxes: the joins must change nothing, not even what is listed as unchecked.

use super::*;
use crate::joins::{Piece, site};

/// `#` stands for a pair function's bound, `~` for a condition on the pair, `&` for a filter and `@` for a list.
const RULES: &[&str] = &[
    "given b: @\nthen not ~",
    "given b: @\nwhere &\nthen not ~",
    "given b: @\nwhere &\nwhere &\nwhere ~\nthen & observed overlap_depth(a, b)",
    "given b: @\nwhere &\nlet gap = clearance(a, b)\nthen gap >= #",
    "given b: @\nlet gap = clearance(b, a)\nwhere gap > #\nthen gap > # or &",
    "given b: @\nthen & implies not ~\nthen not ~",
    "given b: @\nwhere &\nthen ~",
    "given b: @\nwhere &\nscenario \"one\" { then not ~ }\nscenario \"two\" { where ~ then & }",
    "given b: @.filter(b => & and ~)\nthen &",
    "let zone = a.grown(#)\ngiven b: @\nwhere &\nthen not clashes(zone, b, 0)",
    "then @.any(b => ~)",
    "then not @.any(b => & and ~)",
    "then @.all(b => not ~ or &)",
    "then @.filter(b => &).none(b => ~)",
    "then @.count(b => ~) == 1",
    "then @.first(b => & and ~) is absent observed @.first(b => ~)",
    "then @.sum(b => overlap_volume(a, b)) < 1.5",
    "given b: @\nwhere a.Name == b.Name\nthen &",
    "given b: @\nwhere &\nthen a.Name != b.Name",
];
const PAIRS: &[&str] = &[
    "clashes(a, b, #)",
    "clashes(b, a, b.slack)",
    "clashes(a.in_front(1), b, 0)",
    "(clearance(a, b) < #)",
    "(clearance(a, b) <= #)",
    "(# > clearance(b, a))",
    "(clearance(a, b) == #)",
    "(clearance(a, b) < b.slack)",
    "(overlap_depth(a, b) > #)",
    "(overlap_depth(a, b) >= #)",
    "(overlap_volume(a, b) != 0)",
    "encloses(a, b, #)",
    "same_shape(b, a, #)",
    "crowds(a, b, #)",
    "(clashes(a, b, #) ?? true)",
    "(~ or ~)",
    "(if & then ~ else ~)",
];
const FILTERS: &[&str] = &[
    "a.id < b.id",
    "a != b",
    "a.Name < b.Name",
    "a.Name > b.Name",
    "a.Name != b.Name",
    "a.Name == b.Name",
    "b.Name == \"A\"",
    "a.id > b.id + 100000",
    "b.volume > 0.5",
    "a.top > 1",
];
const BOUNDS: &[&str] = &["0", "0.25", "0.5", "1", "2.5", "(-1)", "(0 / 0)", "a.slack"];
const SETS: &[&str] = &["IfcElement", "IfcElement", "IfcWall", "named", "IfcDoor"];
const DEFINITIONS: &str = r#"
let named = IfcElement.filter(e => exists(e.Name))
fn slack(e: IfcElement) -> number = match e.Name { "A" => 0.5, "B" => 2 }
fn crowds(a: IfcElement, b: IfcElement, room: number) -> bool = a != b and clearance(a, b) < room
"#;

fn expand(template: &str, choices: &mut Choices) -> String {
    let part = |character| {
        let options = match character {
            '~' => PAIRS,
            '&' => FILTERS,
            '#' => BOUNDS,
            '@' => SETS,
            other => return String::from(other),
        };
        let chosen = *choices.pick(options);
        expand(chosen, choices)
    };
    template.chars().map(part).collect()
}

#[test]
fn the_joins_change_no_report() {
    let mut joined = 0;
    for mut choices in batches("pairs", 2) {
        let is_flawed = choices.one_in(2);
        let piece = |_| Piece {
            entity: if choices.one_in(3) { "IFCSLAB" } else { "IFCWALL" },
            name: (*choices.pick(&["'A'", "'B'", "'C'", "$"])).to_owned(),
            corner: [choices.below(12) as f64 / 2.0, choices.below(4) as f64 / 2.0],
            size: match choices.below(10) {
                0 => None,
                1 if is_flawed => Some(-1.0),
                _ => Some(*choices.pick(&[0.5, 1.0, 1.0, 2.0])),
            },
        };
        let file = site(&Vec::from_iter((0..8).map(piece)));
        let rule = |_| {
            let template = format!("given a: @\n{}\n", choices.pick(RULES));
            expand(&template, &mut choices.part(40))
        };
        let blocks: Vec<_> = (0..BATCH).map(rule).collect();
        let mut own = rule_file(&blocks);
        own.text += DEFINITIONS;
        let (model, sources) = (read(&file), [rulevm_stdlib::sources(), vec![own]].concat());
        let others = if choices.one_in(3) { some_passes(&mut choices) } else { Passes::ALL };
        let engine = *choices.pick(&[Engine::Interpreter, Engine::Jit, Engine::Auto]);
        let [without, with] = [
            (others.without(Pass::Near).without(Pass::Join), Engine::Interpreter),
            (others.with(Pass::Near).with(Pass::Join), engine),
        ]
        .map(|(passes, engine)| {
            outcomes(&program(&sources, passes), &model, &RunOptions { engine, ..RunOptions::default() })
        });
        for ((without, with), block) in without.iter().zip(&with).zip(&blocks) {
            let [expected, observed] = [without, with].map(|outcome| (reported(outcome), &outcome.unchecked));
            assert_eq!(observed, expected, "{others:?}\n{block}\n{file}");
            joined += usize::from(with.work != without.work);
        }
    }
    assert!(joined > 0, "no join was made");
}

#[test]
fn without_a_tolerance_a_join_reads_no_body() {
    let piece = |size| Piece { entity: "IFCWALL", name: "$".to_owned(), corner: [0.0; 2], size: Some(size) };
    let model = read(&site(&[piece(1.0), piece(-1.0)]));
    let block = "given a: IfcWall\ngiven b: IfcWall\nthen not same_shape(b, a, (0 / 0))".to_owned();
    let sources = [rulevm_stdlib::sources(), vec![rule_file(&[block])]].concat();
    let outcome = outcomes(&program(&sources, Passes::ALL), &model, &RunOptions::default()).remove(0);
    assert_eq!((outcome.count, outcome.unchecked.len()), (4, 0));
}
