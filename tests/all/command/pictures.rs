//! What geometry reports keep, and within which limits. `tests/readers/` looks at the pictures themselves.

use std::fmt::Write;
use std::io::{Cursor, Read};

use base64::Engine;
use rulevm::{Format, Model, ModelReport, Options, Rules, SceneLimits};
use serde_json::Value;

use super::Project;

/// Columns in a row, of which the last and lowest has no name. With `are_alike`, all have one shape.
fn columns(count: usize, are_alike: bool) -> Model {
    let mut text = include_str!("../../../examples/house.ifc").split("/* Spatial").next().unwrap().to_owned();
    for n in 0..count {
        let (at, size) = (1000 + 10 * n, if are_alike { 200 } else { 200 + 7 * (count - n) });
        let name = if n + 1 == count { "$" } else { "'C'" };
        let [point, axes, place, profile, solid, body, shape] = [1, 2, 3, 4, 5, 6, 7].map(|step| at + step);
        writeln!(
            text,
            "#{point}=IFCCARTESIANPOINT(({n}000.,0.,0.));#{axes}=IFCAXIS2PLACEMENT3D(#{point},$,$);\
             #{place}=IFCLOCALPLACEMENT($,#{axes});#{profile}=IFCCIRCLEPROFILEDEF(.AREA.,$,$,{size}.);\
             #{solid}=IFCEXTRUDEDAREASOLID(#{profile},$,#2,{size}0.);\
             #{body}=IFCSHAPEREPRESENTATION(#6,'Body','SweptSolid',(#{solid}));\
             #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}));\
             #{at}=IFCCOLUMN('{at:022}',$,{name},$,$,#{place},#{shape},$,$);"
        )
        .unwrap();
    }
    Model::from_bytes("columns.ifc", text + "ENDSEC;END-ISO-10303-21;").unwrap()
}

fn check(model: &Model, scene: Option<SceneLimits>) -> ModelReport {
    let rules =
        Rules::from_source("a.rule", r#"rule NAME1 "t" { given IfcColumn then exists(.Name) }"#).unwrap();
    let mut options = Options::default();
    (options.select, options.scene) = (vec!["NAME1".into()], scene);
    rules.check(model, &options)
}

fn written(report: &ModelReport, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    format.write(std::slice::from_ref(report), &mut bytes).unwrap();
    bytes
}

/// The scenes that a page shows first.
fn scenes(html: &[u8]) -> Vec<Value> {
    let data =
        str::from_utf8(html).unwrap().split("application/json\">").nth(1).unwrap().split("</script>").next();
    serde_json::from_str::<Value>(data.unwrap()).unwrap()["ensembles"][0].as_array().unwrap().clone()
}

fn packed(scene: &Value) -> Vec<u8> {
    base64::engine::general_purpose::STANDARD.decode(scene["packed"].as_str().unwrap()).unwrap()
}

fn unpacked_size(scene: &Value) -> usize {
    flate2::read::ZlibDecoder::new(&packed(scene)[..]).read_to_end(&mut Vec::new()).unwrap()
}

fn entry(bcf: Vec<u8>, end: &str) -> Option<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bcf)).unwrap();
    let name = archive.file_names().find(|name| name.ends_with(end))?.to_owned();
    let mut bytes = Vec::new();
    archive.by_name(&name).unwrap().read_to_end(&mut bytes).unwrap();
    Some(bytes)
}

#[test]
fn a_report_has_no_geometry_unless_it_is_asked_for() {
    let model = columns(2, true);
    let (plain, full) = (check(&model, None), check(&model, Some(SceneLimits::default())));
    assert_eq!([&plain, &full].map(|report| scenes(&written(report, Format::Html)).len()), [0, 1]);
    assert_eq!(written(&plain, Format::Json), written(&full, Format::Json));
    assert_eq!(entry(written(&plain, Format::Bcf), ".png"), None);
}

#[test]
fn equal_shapes_are_stored_once() {
    let size = |count, are_alike| {
        let report = check(&columns(count, are_alike), Some(SceneLimits::default()));
        unpacked_size(&scenes(&written(&report, Format::Html))[0])
    };
    assert!(size(41, true) - size(1, true) < 40 * 70);
    assert!(size(41, false) > 4 * size(41, true));
}

#[test]
fn each_limit_holds_and_the_element_of_a_finding_is_the_last_to_go() {
    let model = columns(200, false);
    let viewpoint = |report| entry(written(report, Format::Bcf), ".bcfv").unwrap();
    let whole = check(&model, Some(SceneLimits::default()));
    let scene = &scenes(&written(&whole, Format::Html))[0];
    assert_eq!([&scene["boxed"], &scene["leftOut"], &scene["unbuilt"]], [0, 0, 0]);

    let (mut small, mut coarse) = (SceneLimits::default(), SceneLimits::default());
    (small.bytes, coarse.triangles) = (4000, 2000);
    assert!(packed(scene).len() > 2 * 4000);
    let reports = [small, coarse].map(|limits| check(&model, Some(limits)));
    for (report, limits) in reports.iter().zip([small, coarse]) {
        let scene = &scenes(&written(report, Format::Html))[0];
        assert!(packed(scene).len() as u64 <= limits.bytes);
        assert!(scene["boxed"] != 0 && scene["leftOut"] != 0, "{} {}", scene["boxed"], scene["leftOut"]);
        // The last column is 199 m along the row, and the smallest.
        let text = String::from_utf8(viewpoint(report)).unwrap();
        let x: f64 = text.split("<X>").nth(1).unwrap().split('<').next().unwrap().parse().unwrap();
        assert!((x - 199.0).abs() < 8.0, "{text}");
    }
}

#[test]
fn a_body_that_cannot_be_built_is_counted() {
    let project = Project::new();
    project.edit_house("#112=IFCEXTRUDEDAREASOLID(#111,", "#112=IFCEXTRUDEDAREASOLID($,");
    assert_eq!(scenes(project.run("house.ifc -f html").stdout.as_bytes())[0]["unbuilt"], 1);
}

#[test]
fn what_an_earlier_revision_had_is_drawn_with_the_model() {
    let project = Project::new();
    project.write("old.ifc", &project.read("house.ifc"));
    project.edit_house("2QT06C8rjEjtbow2wfAYif", "2QT06C8rjEjtbow2wfAYi0");
    let html = project.rulevm("run house.ifc --previous old.ifc --select CHG002 -f html").stdout;
    let scenes = scenes(html.as_bytes());
    assert_eq!(scenes.iter().map(|scene| &scene["path"]).collect::<Vec<_>>(), ["house.ifc", "old.ifc"]);
    assert!(html.contains(r#""marks":[[[1,"154"],null,null]]"#));
    assert!(unpacked_size(&scenes[1]) * 4 < unpacked_size(&scenes[0]));
}
