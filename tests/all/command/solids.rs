//! Rules about bodies: their measures, their findings, and what becomes of a body that cannot be built.

use std::fmt::Write;

use serde_json::{Value, json};

use super::Project;

/// How a whole model is written down. None of it may change a measure or a clash.
#[derive(Clone, Copy)]
struct Survey {
    /// In metres.
    unit: f64,
    origin: [f64; 3],
    turn: f64,
}

const PLAIN: Survey = Survey { unit: 1.0, origin: [0.0; 3], turn: 0.0 };

/// An entity, and two corners in metres.
type Block = (&'static str, [f64; 3], [f64; 3]);

/// Product `n` has the id `100 n`. One whose top is at its bottom gets a solid without a profile.
fn model(blocks: &[Block], Survey { unit, origin, turn }: Survey) -> String {
    let list = |numbers: &[f64]| numbers.iter().map(|it| format!("{it:.12}")).collect::<Vec<_>>().join(",");
    let point = |at: [f64; 3]| format!("IFCCARTESIANPOINT(({}))", list(&at.map(|length| length / unit)));
    let mut records = format!(
        "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#2=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE({unit:.6}),#1);\n\
         #3=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);#4=IFCCONVERSIONBASEDUNIT(#3,.LENGTHUNIT.,'unit',#2);\n\
         #5=IFCUNITASSIGNMENT((#4));#6=IFCPROJECT('{:022}',$,'P',$,$,$,$,(#9),#5);#7={};\n\
         #8=IFCAXIS2PLACEMENT3D(#7,$,$);#9=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#8,$);\n\
         #10=IFCDIRECTION((0.,0.,1.));#11=IFCDIRECTION(({}));#12={};#13=IFCAXIS2PLACEMENT3D(#12,#10,#11);\n\
         #14=IFCLOCALPLACEMENT($,#13);\n",
        6,
        point([0.0; 3]),
        list(&[turn.cos(), turn.sin(), 0.0]),
        point(origin),
    );
    for (id, (entity, low, high)) in (100..).step_by(100).zip(blocks) {
        let [a, b, c, d, e, f, g] = [1, 2, 3, 4, 5, 6, 7].map(|offset| id + offset);
        let [length, width, height] = [0, 1, 2].map(|axis| list(&[(high[axis] - low[axis]) / unit]));
        let base = point([low[0].midpoint(high[0]), low[1].midpoint(high[1]), low[2]]);
        let (profile, height) =
            if low[2] == high[2] { ("$".into(), "1.".into()) } else { (format!("#{d}"), height) };
        let rest = if *entity == "IFCDOOR" { ",$,$,$,$" } else { "" };
        writeln!(
            records,
            "#{id}={entity}('{id:022}',$,'<{id}>',$,$,#{c},#{g},$,${rest});#{a}={base};\
             #{b}=IFCAXIS2PLACEMENT3D(#{a},$,$);#{c}=IFCLOCALPLACEMENT(#14,#{b});\
             #{d}=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{length},{width});\
             #{e}=IFCEXTRUDEDAREASOLID({profile},#8,#10,{height});\
             #{f}=IFCSHAPEREPRESENTATION(#9,'Body','SweptSolid',(#{e}));#{g}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{f}));"
        )
        .unwrap();
    }
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n{records}ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

fn project(blocks: &[Block], rules: &str) -> Project {
    let project = Project::new();
    project.write("m.ifc", &model(blocks, PLAIN));
    project.write("project.rule", rules);
    project
}

const CLASH: &str = r#"rule X1 "No clashes" {
  given a: IfcElement
  given b: IfcElement
  where a.id < b.id
  then not clashes(a, b, 5 mm)
}
"#;

const WALL: Block = ("IFCWALL", [0.0; 3], [4.0, 0.2, 3.0]);
const FLUSH_WALL: Block = ("IFCWALL", [3.95, 0.0, 0.0], [8.0, 0.2, 3.0]);
const BROKEN: Block = ("IFCWALL", [20.0, 0.0, 0.0], [24.0, 0.2, 0.0]);

fn instances(entries: &Value) -> Vec<u64> {
    entries.as_array().into_iter().flatten().map(|entry| entry["instance"].as_u64().unwrap()).collect()
}

#[test]
fn a_finding_names_both_elements_and_says_where_they_meet() {
    let near = "rule X2 \"Gaps\" { given a: IfcWall given b: IfcColumn then clearance(a, b) >= 500 mm }";
    let column = ("IFCCOLUMN", [1.0, 0.5, 0.0], [1.3, 0.8, 3.0]);
    let project = project(&[WALL, FLUSH_WALL, column], &format!("{CLASH}{near}"));
    let done = project.run("m.ifc --format json");
    let finding = &done.rule("X1")["findings"][0];
    assert_eq!((&finding["name"], &finding["site"]["name"]), (&json!("<100>"), &json!("<200>")));
    assert_eq!(finding["site"]["global_id"], format!("{:022}", 200));
    assert_eq!(finding["contact"], json!({"depth": 0.05, "point": [3.975, 0.1, 1.5]}));
    let contact = &done.rule("X2")["findings"][0]["contact"];
    assert_eq!((&contact["gap"], &contact["point"][1]), (&json!(0.3), &json!(0.35)));
    for format in ["text", "sarif", "junit", "html"] {
        let report = project.run(&format!("m.ifc --format {format}")).stdout;
        assert!(report.contains("overlap 50 mm deep at (3.975, 0.1, 1.5) m"), "{format}");
    }
}

#[test]
fn what_cannot_be_built_is_unchecked_and_no_finding_however_the_rule_runs() {
    // The steps, then the subjects of the findings. Each rule asks for the broken wall, #300.
    let cases: [(&str, &[u64]); 15] = [
        ("given a: IfcWall given b: IfcWall where a.id < b.id then not clashes(a, b, 5 mm)", &[100]),
        ("given a: IfcWall then not IfcWall.any(b => clashes(a, b, 5 mm))", &[100, 200]),
        ("given IfcWall then it.volume > 2.41 m3", &[100]),
        ("given IfcWall then exists(it.bounds)", &[]),
        ("given IfcWall where not exists(it.bounds) then false", &[]),
        ("given IfcWall where it.volume > 100 m3 then false", &[]),
        ("given IfcWall let v = it.volume where .Name != \"<300>\" then v > 0", &[]),
        ("given IfcWall let both = {v: it.volume, n: .Name} then exists(both.n)", &[]),
        ("given IfcElement where it.volume > 0 where it is IfcColumn then true", &[]),
        ("given IfcColumn then exists(IfcWall.filter(wall => wall.volume > 0))", &[]),
        ("given IfcColumn then total > 0", &[]),
        ("given IfcColumn then twice > 0", &[]),
        ("given IfcColumn where exists(sound) then .Tag == \"x\" or .Name != \"<400>\"", &[400]),
        ("given IfcWall then not exists([it].filter(wall => is_tagged_and_large(wall)))", &[]),
        ("then IfcWall.all(wall => wall.top < 4 m)", &[]),
    ];
    let mut rules = "let total = IfcWall.sum(wall => wall.volume)\nlet twice = total * 2\n\
                     let sound = IfcWall.filter(wall => wall.volume > 0)\n\
                     fn is_tagged_and_large(wall: IfcWall) -> bool = wall.Tag == \"x\" and wall.volume > 1 m3\n\
                     rule Y1 \"Spared\" { given IfcWall where .Name != \"<300>\" then it.volume > 0 }\n"
        .to_owned();
    for (number, (steps, _)) in cases.iter().enumerate() {
        writeln!(rules, "rule X{number} \"A case\" {{ {steps} }}").unwrap();
    }
    // Enough for a list to get an index, and a scan several parts.
    let columns = (0..70).map(f64::from).map(|x| ("IFCCOLUMN", [x, 5.0, 0.0], [x + 0.3, 5.3, 3.0]));
    let project = project(&[WALL, FLUSH_WALL, BROKEN].into_iter().chain(columns).collect::<Vec<_>>(), &rules);
    let done = project.run("m.ifc --format json --max-findings 1000");
    for (number, (steps, subjects)) in cases.into_iter().enumerate() {
        let rule = done.rule(&format!("X{number}"));
        assert_eq!(instances(&rule["unchecked"]), [300], "{steps}");
        assert!(instances(&rule["findings"]).starts_with(subjects), "{steps}");
        assert!(number == 12 || rule["count"] == subjects.len(), "{steps}");
        assert_eq!(rule["status"], if subjects.is_empty() { "error" } else { "fail" }, "{steps}");
    }
    assert_eq!(done.rule("Y1")["status"], "pass");
    for flags in ["--engine jit --threads 3", "--engine vm --threads 1", "--no-optimize"] {
        assert_eq!(
            project.run(&format!("m.ifc --format json --max-findings 1000 {flags}")).stdout,
            done.stdout
        );
    }
}

#[test]
fn every_format_and_a_query_say_what_is_unchecked() {
    let project = project(&[WALL, BROKEN], CLASH);
    for format in ["text", "json", "sarif", "junit", "html"] {
        let done = project.run(&format!("m.ifc --format {format}"));
        assert!(done.status == 2 && done.stdout.contains("#205"), "{format}: {}", done.stdout);
    }
    project.run("m.ifc --output r.bcf");
    let mut archive = zip::ZipArchive::new(std::fs::File::open(project.path("r.bcf")).unwrap()).unwrap();
    let mut texts =
        (0..archive.len()).map(|at| std::io::read_to_string(archive.by_index(at).unwrap()).unwrap());
    assert!(texts.any(|text| text.contains(&format!("IfcGuid=\"{:022}\"", 200))));

    let done = project.rulevm("query --format json m.ifc IfcWall.map(top)");
    assert_eq!(done.json(), json!([3, null]));
    assert!(done.stderr.contains("unchecked: #200 IfcWall"), "{}", done.stderr);

    project.write("m.ifc", &model(&[WALL, FLUSH_WALL, BROKEN], PLAIN));
    assert_eq!(project.run("m.ifc").status, 1);
    project.write("project.rule", &CLASH.replace("X1", "X1 warning"));
    assert_eq!(project.run("m.ifc --format json").model()["status"], "incomplete");
}

#[test]
fn the_limit_on_triangles_leaves_a_body_unchecked() {
    let project = project(&[WALL, FLUSH_WALL], CLASH);
    let rule = project.run("m.ifc --format json --triangle-limit 11").rule("X1");
    assert_eq!((&rule["status"], instances(&rule["unchecked"])), (&json!("error"), vec![100, 200]));
    assert_eq!(project.run("m.ifc --format json --triangle-limit 1K").rule("X1")["count"], 1);
}

#[test]
fn moving_turning_or_rescaling_a_model_or_swapping_a_pair_changes_nothing() {
    let mut state = 20_261_223_u64;
    let mut next = |below: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % below) as f64
    };
    // On a coarse grid, so that many faces are flush or touch.
    let mut block = |_| {
        let low = [0; 3].map(|_| next(4) / 2.0);
        ("IFCWALL", low, low.map(|at| at + 0.5 + next(3) / 2.0))
    };
    let blocks: Vec<Block> = (0..10).map(&mut block).collect();
    let project = project(&blocks, CLASH);
    let query = "IfcWall.flat_map(a=>IfcWall.filter(b=>a!=b).map(b=>\
                 {volume:a.volume,gap:clearance(a,b),shared:overlap_volume(a,b),clash:clashes(a,b,0.005)}))";
    for unit in [1.0, 0.001, 0.3048] {
        let survey =
            Survey { unit, origin: [next(900_000), next(7_000_000), next(900)], turn: next(628) / 100.0 };
        project.write("m.ifc", &model(&blocks, survey));
        let rows = project.rulevm(&format!("query --format json m.ifc {query}")).json();
        let pairs = (0..100).map(|at| (at / 10, at % 10)).filter(|(a, b)| a != b);
        for (position, ((_, low, high), (_, other_low, other_high))) in
            pairs.map(|(a, b)| (blocks[a], blocks[b])).enumerate()
        {
            let sides = [0, 1, 2].map(|at| high[at].min(other_high[at]) - low[at].max(other_low[at]));
            let shared: f64 = sides.iter().map(|side| side.max(0.0)).product();
            let gap = sides.iter().map(|side| side.min(0.0).powi(2)).sum::<f64>().sqrt();
            let (row, volume) = (&rows[position], (0..3).map(|at| high[at] - low[at]).product());
            for (field, expected) in [("volume", volume), ("gap", gap), ("shared", shared)] {
                assert!(
                    (row[field].as_f64().unwrap() - expected).abs() < 1e-6,
                    "{field} of {row}, unit {unit}"
                );
            }
            assert_eq!(row["clash"], shared > 0.0, "{row}, unit {unit}");
        }
    }
}

#[test]
fn functions_give_their_closed_forms() {
    let door = ("IFCDOOR", [1.0, 0.0, 0.0], [2.0, 0.1, 2.0]);
    let beam = ("IFCBEAM", [0.0, -1.0, 5.0], [1.0, 1.0, 6.0]);
    let project = project(&[WALL, door, beam], "");
    let checks = "
        wall.bounds == {min: [0 m, 0 m, 0 m], max: [4 m, 0.2 m, 3 m]} and wall.bottom == 0 and wall.top == 3 m
        wall.surface_area == 26.8 m2 and wall.plan_area == 0.8 m2 and clearance(wall.centre, [2, 0.1, 1.5]) == 0
        wall.extents.length == 4 m and wall.extents.width == 200 mm and wall.extents.height == 3 m
        wall.box_along([[0, 1, 0], [0, 0, 1], [1, 0, 0]]).size[2] == 3 m
        door.world_position[1] == 1.5 m and door.axes[2] == [0, 1, 0]
        encloses(wall, door, 0) and not encloses(door, wall, 1 m) and encloses(wall, door.centre, 0)
        not encloses(wall, door.grown(20 mm), 10 mm) and encloses(wall.grown(20 mm), door.grown(20 mm), 0)
        same_shape(wall, wall.bounds, 0) and not same_shape(wall, wall.moved([0, 0, 0.002]), 1 mm)
        same_shape(door.in_front(1 m), box([1, 0.1, 0], [2, 1.1, 2]), 0)
        same_shape(door.behind(1 m), box([1, -1, 0], [2, 0, 2]), 0)
        headroom(wall, beam) == 2 m and headroom(beam, wall) > 1000 km
        clashes(wall.above(2.1 m), beam, 5 mm) and not clashes(wall.above(2 m), beam, 5 mm)
        clashes(wall.grown(2.1 m), beam, 5 mm) and not clashes(wall.grown(2 m), beam, 5 mm)
        clearance(wall.grown(0.5 m), beam) == 1.5 m and overlap_depth(wall.grown(2.1 m), beam) == 100 mm
        meeting_point(wall, beam)[3] == 4 m and not clashes(wall, wall, 0)
        IfcElement.near(wall, 1 m).sort == [wall, door] and count(IfcElement.near(wall, 2 m)) == 3
        [wall.outline, beam.outline].merged.area == 2.6 m2 and wall.outline.common_part(beam.outline).area == 0.2 m2
        count(beam.outline.without(wall.outline).regions) == 2 and beam.outline.widened(1 m).perimeter == 14 m
        beam.outline.without(beam.outline.widened(-0.1 m)).filled.prism(0, 2 m).volume == 4 m3
        outline_through([[0, 0], [0, 2], [3, 0]]).area == 3 m2
        IfcProject.first.volume is absent and IfcProject.first.plan_area is absent
        not clashes(wall, IfcProject.first, 0) and clearance(wall, IfcProject.first) > 1000 km
        shortest_walk(edges, [1], [3, 4]) == {length: 5, nodes: [1, 2, 3]} and shortest_walk(edges, [1], [9]) is absent
        walks_from(edges, [1, 4]).lookup(3).first == {node: 3, length: 1, previous: 4}";
    let checks: Vec<_> = checks.trim().lines().map(str::trim).collect();
    let query = format!(
        "let wall = IfcWall.first; let door = IfcDoor.first; let beam = IfcBeam.first;\n\
         let edges = [[1, 2, 2], [3, 2, 3], [1, 3, 6], [3, 4, 1]].map(e => {{from: e[1], to: e[2], length: e[3]}});\n[{}]",
        checks.join(",\n")
    );
    let results = super::Done::of(project.command("query --format json m.ifc").arg(query)).json();
    let wrong: Vec<_> = (0..checks.len()).filter(|&at| results[at] != true).map(|at| checks[at]).collect();
    assert_eq!(wrong, [""; 0]);
    project.rulevm("query m.ifc IfcWall.first.grown(1).volume").assert_refused("cannot measure a grown body");
    let negative = "shortest_walk([{from:1,to:2,length:-1}],[1],[2])";
    project.rulevm(&format!("query m.ifc {negative}")).assert_refused("negative length");
}

#[test]
fn the_compiler_knows_every_native_function_that_reads_bodies() {
    let sources = rulevm_stdlib::sources();
    let declarations = sources.iter().flat_map(|source| source.text.lines());
    let readers = declarations
        .filter(|line| line.contains(": Solid"))
        .filter_map(|line| line.strip_prefix("native fn "));
    let mut names: Vec<_> =
        readers.filter_map(|line| line.split('(').next()).filter(|&name| name != "near").collect();
    names.sort_unstable();
    assert_eq!(names, rulevm_compiler::plan::BODY_READERS);
}
