//! Several models at once: `--together` and `--previous`.

use serde_json::{Value, json};

use super::{Done, Project};

/// A model of boxes, which are given in metres.
#[derive(Clone)]
struct Boxes {
    schema: &'static str,
    in_feet: bool,
    /// Easting, northing and the direction of the x axis.
    map: Option<[f64; 4]>,
    first_id: usize,
    /// Entity, name (which gives the GlobalId), lowest corner and size.
    boxes: Vec<(&'static str, String, [f64; 3], [f64; 3])>,
}

fn boxes(schema: &'static str, boxes: &[(&'static str, &str, [f64; 3], [f64; 3])]) -> Boxes {
    let boxes = boxes.iter().map(|&(entity, name, at, size)| (entity, name.to_owned(), at, size)).collect();
    Boxes { schema, in_feet: schema == "IFC2X3", map: None, first_id: 100, boxes }
}

impl Boxes {
    fn step(&self) -> String {
        let unit = if self.in_feet { 0.3048 } else { 0.001 };
        let mut records = format!(
            "#1=IFCPROJECT('0000000000000000000001',$,'P',$,$,$,$,(#2),#5);
             #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#3,$);#3=IFCAXIS2PLACEMENT3D(#4,$,$);
             #4=IFCCARTESIANPOINT((0.,0.,0.));#5=IFCUNITASSIGNMENT((#{}));#6=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
             #7=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'foot',#8);#8=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#9);
             #9=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#10=IFCDIRECTION((0.,0.,1.));\n",
            if self.in_feet { 7 } else { 6 }
        );
        if let Some([east, north, x, y]) = self.map {
            records += &format!(
                "#11=IFCPROJECTEDCRS('EPSG:28992',$,$,$,$,$,#9);#12=IFCMAPCONVERSION(#2,#11,{east:?},{north:?},0.,{x:?},{y:?},0.001);\n"
            );
        }
        for (id, (entity, name, at, size)) in (self.first_id..).step_by(20).zip(&self.boxes) {
            let [x, y, z] = [at[0] + size[0] / 2.0, at[1] + size[1] / 2.0, at[2]].map(|metres| metres / unit);
            let [length, width, height] = size.map(|metres| metres / unit);
            let [a, b, c, d, e, f, g, h, i, j] = std::array::from_fn(|n| id + n + 1);
            records += &format!(
                "#{id}={entity}('{name:0>22}',$,'{name}',$,$,#{a},#{b},$);#{a}=IFCLOCALPLACEMENT($,#{c});
                 #{b}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{e}));#{c}=IFCAXIS2PLACEMENT3D(#{d},$,$);
                 #{d}=IFCCARTESIANPOINT(({x:?},{y:?},{z:?}));#{e}=IFCSHAPEREPRESENTATION(#2,'Body','SweptSolid',(#{f}));
                 #{f}=IFCEXTRUDEDAREASOLID(#{g},#3,#10,{height:?});#{g}=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{length:?},{width:?});
                 #{h}=IFCPROPERTYSINGLEVALUE('Height',$,IFCLENGTHMEASURE({height:?}),$);
                 #{i}=IFCPROPERTYSET('1{i:0>21}',$,'Sizes',$,(#{h}));
                 #{j}=IFCRELDEFINESBYPROPERTIES('1{j:0>21}',$,$,$,(#{id}),#{i});\n"
            );
        }
        crate::step::file(self.schema, &records)
    }
}

const RULES: &str = r#"
rule X1 together "No clashes" {
  given a: IfcElement given b: IfcElement where a.model < b.model then not clashes(a, b, 5 mm)
}
rule X2 together "Measures agree" {
  given IfcElement
  then .property("Sizes", "Height") == .bounds.max[3] - .bounds.min[3]
  then abs(.Representation.Representations.Items.Depth.first.metres - .property_in_si("Sizes", "Height")) < 1 mm
}
rule X3 together "Services are of a kind" { given IfcElement where .role == "services" then it is IfcFlowSegment }
"#;

fn wall() -> Boxes {
    boxes("IFC2X3", &[("IFCWALLSTANDARDCASE", "W", [0.0; 3], [4.0, 0.2, 3.0])])
}

/// One duct passes through the wall, and one runs along it. The first has the wall's id and GlobalId.
fn ducts() -> Boxes {
    let through = ("IFCDUCTSEGMENT", "W", [1.0, -1.0, 2.0], [0.3, 2.0, 0.3]);
    boxes("IFC4X3_ADD2", &[through, ("IFCDUCTSEGMENT", "D", [2.0, 0.2, 2.0], [2.0, 0.3, 0.3])])
}

fn project(models: &[(&str, Boxes)]) -> Project {
    let project = Project::new();
    project.write("all.rule", RULES);
    models.iter().for_each(|(name, model)| project.write(name, &model.step()));
    project
}

fn run(project: &Project, words: &str) -> Done {
    project.rulevm(&format!("run --stage rules --rules all.rule --format json {words}"))
}

fn statuses(done: &Done, code: &str) -> String {
    let models = done.json()["models"].take();
    let rules = models.as_array().unwrap().iter().flat_map(|model| model["rules"].as_array().unwrap());
    rules
        .filter(|rule| rule["code"] == code)
        .map(|rule| rule["status"].as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn feet_in_ifc2x3_meet_millimetres_in_ifc4x3() {
    let project = project(&[("arc.ifc", wall()), ("mep/ducts.ifc", ducts())]);
    let done = run(&project, "arc.ifc mep --together --role services=mep/*.IFC");
    assert_eq!(["X1", "X2", "X3"].map(|code| statuses(&done, code)), ["fail pass", "pass pass", "pass pass"]);
    let clash = done.rule("X1");
    let (finding, site) = (&clash["findings"][0], &clash["findings"][0]["site"]);
    assert_eq!(
        json!([clash["count"], finding["entity"], finding["instance"]]),
        json!([1, "IfcWallStandardCase", 100])
    );
    assert_eq!(json!([site["entity"], site["instance"]]), json!(["IfcDuctSegment", 100]));
    assert_eq!(site["model"].as_str().unwrap().replace('\\', "/"), "mep/ducts.ifc");
    assert!(finding["excerpt"].as_str().unwrap().contains("IFCDUCTSEGMENT"));
    assert!(
        done.stdout.contains("saw arc.ifc as IFC4X3") && done.stdout.contains("X1 has 1 finding under other")
    );
    for flags in ["--engine vm", "--engine jit", "--no-optimize", "--threads 1"] {
        assert_eq!(
            run(&project, &format!("arc.ifc mep --together --role services=mep/*.IFC {flags}")).stdout,
            done.stdout
        );
    }
}

#[test]
fn roles_come_from_the_configuration_and_one_that_fits_nothing_is_named() {
    let project = project(&[("arc.ifc", wall()), ("ducts.ifc", ducts())]);
    project
        .write("rulevm.toml", "together = true\n[roles]\nservices = [\"arc*\"]\nstructure = \"*_STR.ifc\"");
    let done = run(&project, "arc.ifc ducts.ifc");
    assert_eq!(statuses(&done, "X3"), "fail pass");
    assert!(done.stdout.contains("no model has a name like *_STR.ifc"));
}

#[test]
fn without_the_flag_or_with_a_model_missing_nothing_passes() {
    let project = project(&[("arc.ifc", wall()), ("ducts.ifc", ducts())]);
    let alone = run(&project, "arc.ifc ducts.ifc");
    assert_eq!((alone.status, &*statuses(&alone, "X1")), (2, "error error"));
    assert!(alone.rule("X1")["error"].as_str().unwrap().contains("--together"));
    project.write("cut.ifc", &wall().step()[..600]);
    for (other, expected) in [("missing.ifc", "fail error"), ("cut.ifc", "fail error error")] {
        let done = run(&project, &format!("arc.ifc ducts.ifc {other} --together"));
        assert_eq!((done.status, &*statuses(&done, "X1")), (2, expected));
    }
}

#[test]
fn map_conversions_bring_models_into_one_frame() {
    let house =
        Boxes { schema: "IFC4", in_feet: false, map: Some([155_000.0, 463_000.0, 1.0, 0.0]), ..wall() };
    // Turned a quarter to the left, about a point 100 m to the east: the duct is at (1, -1) to (1.3, 1) of the house.
    let turned = boxes("IFC4", &[("IFCDUCTSEGMENT", "D", [-1.0, 98.7, 2.0], [2.0, 0.3, 0.3])]);
    let turned = Boxes { map: Some([155_100.0, 463_000.0, 0.0, 1.0]), ..turned };
    let project = project(&[("arc.ifc", house), ("ducts.ifc", turned)]);
    let done = run(&project, "arc.ifc ducts.ifc --together");
    assert_eq!(statuses(&done, "X1"), "fail pass");
    assert!(done.stdout.contains("turned by 90 degrees and moved by (100, 0, 0) m"), "{}", done.stdout);
}

#[test]
fn models_that_lie_kilometres_apart_do_not_pass_for_free_of_clashes() {
    let mut far = ducts();
    far.boxes.iter_mut().for_each(|(.., at, _)| at[0] += 12_000.0);
    let done = run(&project(&[("arc.ifc", wall()), ("ducts.ifc", far)]), "arc.ifc ducts.ifc --together");
    assert_eq!([statuses(&done, "X1"), statuses(&done, "X2")], ["error error", "pass pass"]);
    assert!(done.rule("X1")["error"].as_str().unwrap().contains("12 km apart"));
}

#[test]
fn an_accepted_clash_stays_accepted_after_an_export_and_in_any_order() {
    let project = project(&[("arc.ifc", wall()), ("ducts.ifc", ducts())]);
    assert_eq!(run(&project, "arc.ifc ducts.ifc --together --write-baseline known.json").status, 0);
    let mut again = Boxes { first_id: 5000, ..ducts() };
    again.boxes.reverse();
    project.write("ducts.ifc", &again.step());
    let done = run(&project, "ducts.ifc arc.ifc --together --baseline known.json");
    assert_eq!(
        (done.status, &done.json()["models"][1]["baseline"]),
        (0, &json!({"new": 0, "known": 1, "fixed": 0}))
    );
    again.boxes.push(("IFCDUCTSEGMENT", "N".into(), [3.0, -1.0, 1.0], [0.3, 2.0, 0.3]));
    project.write("ducts.ifc", &again.step());
    assert_eq!(run(&project, "ducts.ifc arc.ifc --together --baseline known.json").status, 1);
}

fn row_of_walls(names: &str) -> Boxes {
    let mut row = boxes("IFC4", &[]);
    let walls = names
        .chars()
        .map(|name| ("IFCWALL", name.to_string(), [f64::from(name as u8), 0.0, 0.0], [0.5, 0.2, 3.0]));
    row.boxes.extend(walls);
    row
}

fn changes(now: Boxes, before: Boxes) -> Vec<Value> {
    let project = project(&[("now.ifc", now), ("before.ifc", before)]);
    let done = project.rulevm("run now.ifc --previous before.ifc --pack changes --select CHG --format json");
    assert_eq!(done.status, 0, "{}", done.stderr);
    let findings = |rule: &Value| {
        let summary = |found: &Value| json!([rule["code"], found["name"], found["model"]]);
        rule["findings"].as_array().unwrap().iter().map(summary).collect::<Vec<_>>()
    };
    done.rules().iter().flat_map(findings).collect()
}

#[test]
fn another_numbering_order_schema_and_unit_are_no_change() {
    let now = Boxes { first_id: 9000, ..row_of_walls("FEDCBA") };
    assert_eq!(
        changes(now, Boxes { schema: "IFC2X3", in_feet: true, ..row_of_walls("ABCDEF") }),
        [] as [Value; 0]
    );
}

#[test]
fn each_kind_of_change_has_its_rule() {
    let mut now = row_of_walls("BCDEFG");
    now.boxes[0].2[1] += 0.05;
    now.boxes[1].3[2] = 2.5;
    assert_eq!(
        json!(changes(now, row_of_walls("ABCDEF"))),
        json!([
            ["CHG001", "G", null],
            ["CHG002", "A", "before.ifc"],
            ["CHG003", "B", null],
            ["CHG003", "C", null],
            ["CHG004", "C", null]
        ])
    );
}

#[test]
fn new_global_ids_throughout_are_the_one_finding() {
    assert_eq!(changes(row_of_walls("ABCDEF"), row_of_walls("abcdef")), [json!(["CHG001", null, null])]);
}

#[test]
fn a_comparison_that_cannot_be_made_is_no_pass() {
    let project = project(&[("now.ifc", wall())]);
    for previous in ["", "--previous missing.ifc"] {
        let done =
            project.rulevm(&format!("run now.ifc --pack changes --select CHG --format json {previous}"));
        assert_eq!((done.status, &*done.each_rule("status")), (2, "error error error error"));
    }
    project.rulevm("run now.ifc house.ifc --previous now.ifc").assert_refused("give it a folder");
}

#[test]
fn a_query_sees_several_models_or_two_revisions() {
    let project = project(&[("arc.ifc", wall()), ("ducts.ifc", ducts()), ("old/arc.ifc", row_of_walls("W"))]);
    let query = |words: &str, expression| {
        Done::of(project.command(&format!("query -f json {words}")).arg(expression)).json()
    };
    let rows = query("ducts.ifc arc.ifc --together", "IfcElement.filter(e => e.Name == \"W\")");
    assert_eq!(
        json!([rows[0]["model"], rows[1]["model"], rows[1]["entity"]]),
        json!(["arc.ifc", "ducts.ifc", "IfcDuctSegment"])
    );
    let widths = "current(IfcWall).map(w => round(1000 * w.previous.extents.length))";
    assert_eq!(query("arc.ifc --previous old", widths), json!([500]));
}
