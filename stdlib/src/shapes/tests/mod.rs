//! Each kind of solid against a closed form, on small models that are written with their instances nested.

mod cuts;
mod faces;
mod failures;
mod placements;
mod profiles;
mod sweeps;

use std::fmt::Write;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rulevm_vm::{Model, ReadOptions};

use super::cache::Built;
use super::{ShapeLimits, Shapes, Vec3};
use crate::kernel::edges;

/// The share of a volume that is lost to rounding alone, and to the chords of one curved direction.
const EXACT: f64 = 1e-9;
const ROUND: f64 = 0.007;

/// A model in metres and radians. In its records, `IfcName(…)` within another stands for a reference to a new instance,
/// `@(1.,2.)` for a point, and `^(0.,1.)` for a direction.
fn model(schema: &str, records: &str) -> Model {
    let records = records.replace("@(", "IfcCartesianPoint[(").replace("^(", "IfcDirection[(");
    let (mut open, mut data, mut next) = (vec![String::new()], String::new(), 100_000);
    for character in records.chars().filter(|character| !character.is_whitespace()) {
        let depth = open.len() - 1;
        if character == '(' {
            let name = open[depth].rfind(['(', ',', '=']).map_or(0, |at| at + 1);
            let name = open[depth].split_off(name);
            open.push(name + "(");
        } else if character == ')' {
            let mut text = open.pop().unwrap() + ")";
            if text.contains('[') {
                text = text.replace('[', "(") + ")";
            }
            if text.starts_with("Ifc") {
                let (name, rest) = text.split_at(text.find('(').unwrap());
                text = name.to_uppercase() + rest;
                if depth > 1 {
                    next += 1;
                    writeln!(data, "#{next}={text};").unwrap();
                    text = format!("#{next}");
                }
            }
            open[depth - 1] += &text;
        } else {
            open[depth].push(character);
        }
    }
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');";
    let text = format!(
        "ISO-10303-21;HEADER;{header}FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{}\n{data}ENDSEC;END-ISO-10303-21;",
        open[0]
    );
    // `fuzz/run` starts from these models.
    if let Some(folder) = std::env::var_os("RULEVM_SEEDS").filter(|_| text.len() < 8192) {
        let name = format!("{:x}.ifc", BuildHasherDefault::<DefaultHasher>::default().hash_one(&text));
        std::fs::write(std::path::Path::new(&folder).join(name), &text).unwrap();
    }
    Model::read(text.into_bytes(), &ReadOptions::default()).unwrap()
}

const LATEST: &str = "IFC4X3_ADD2";

fn element(id: u64, entity: &str, placement: &str, items: &str) -> String {
    let shape = format!("IfcProductDefinitionShape($,$,(IfcShapeRepresentation($,'Body','',({items}))))");
    format!("#{id}={entity}('{id}',$,$,$,$,{placement},{shape},$,$);")
}

/// The element #1, without a placement.
fn wall(items: &str) -> String {
    element(1, "IfcWall", "$", items)
}

fn at([x, y, z]: [f64; 3]) -> String {
    format!("IfcAxis2Placement3D(@({x:?},{y:?},{z:?}),$,$)")
}

fn block(corner: [f64; 3], [x, y, z]: [f64; 3]) -> String {
    format!("IfcBlock({},{x:?},{y:?},{z:?})", at(corner))
}

fn rectangle(x: f64, y: f64) -> String {
    format!("IfcRectangleProfileDef(.AREA.,$,$,{x:?},{y:?})")
}

fn extruded(profile: &str, depth: f64) -> String {
    format!("IfcExtrudedAreaSolid({profile},$,^(0.,0.,1.),{depth:?})")
}

fn built(model: &Model, id: u64) -> Built {
    Shapes::new(ShapeLimits::default()).body(model, model.row(id).unwrap())
}

#[track_caller]
fn assert_near(found: Vec3, expected: [f64; 3], tolerance: f64) {
    assert!((found - Vec3(expected)).extent() <= tolerance, "{found:?} is not {expected:?}");
}

/// Checks that #1 is closed, with a volume to within a share and its bounds to within the deviation of chords.
#[track_caller]
fn check_model(model: &Model, volume: f64, share: f64, [min, max]: [[f64; 3]; 2]) {
    let body = built(model, 1).unwrap().unwrap();
    let found = body.volume().expect("the body is closed");
    assert!((found / volume - 1.0).abs() <= share, "the volume is {found}, not {volume}");
    assert!(body.parts().iter().all(|part| edges::is_balanced(part.mesh.triangles())));
    let quick = Shapes::new(ShapeLimits::default()).bounds(model, model.row(1).unwrap()).unwrap().unwrap();
    for bounds in [body.bounds(), quick] {
        assert_near(bounds.min, min, if share == EXACT { 1e-7 } else { 2e-3 });
        assert_near(bounds.max, max, if share == EXACT { 1e-7 } else { 2e-3 });
    }
}

#[track_caller]
fn check(items: &str, volume: f64, share: f64, bounds: [[f64; 3]; 2]) {
    check_model(&model(LATEST, &wall(items)), volume, share, bounds);
}

/// The area of #1, which must be open.
#[track_caller]
fn open_area(records: &str) -> f64 {
    let body = built(&model(LATEST, records), 1).unwrap().unwrap();
    assert_eq!(body.volume(), None);
    body.parts()
        .iter()
        .flat_map(|part| part.faces())
        .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
        .sum()
}
