//! What cannot be built says why, and says the same whatever was asked before.

use super::*;
use crate::shapes::Cause;

fn mapped(map: u64) -> String {
    format!("IfcMappedItem(#{map},IfcCartesianTransformationOperator3D($,$,@(0.,0.,0.),$,$))")
}

fn map(id: u64, items: &str) -> String {
    format!("#{id}=IfcRepresentationMap({},IfcShapeRepresentation($,'Body','',({items})));", at([0.0; 3]))
}

/// The map #10 is a cube, and each later one holds the one before some times. #1 has the last, and #2 the one before.
fn tower(levels: u64, copies: usize) -> Model {
    let level = |level| map(10 + level, &vec![mapped(9 + level); copies].join(","));
    let maps = map(10, &block([0.0; 3], [1.0; 3])) + &(1..=levels).map(level).collect::<String>();
    model(LATEST, &(maps + &wall(&mapped(10 + levels)) + &element(2, "IfcWall", "$", &mapped(9 + levels))))
}

#[track_caller]
fn check_failure(records: &str, cause: Cause, reason: &str) {
    let error = built(&model(LATEST, records), 1).unwrap_err();
    assert_eq!((error.cause(), &error.to_string()[..]), (cause, reason));
}

#[test]
fn the_reason_names_the_instance_at_fault() {
    let of = |item: &str| format!("#2={item};{}", wall("#2"));
    let reason = "#2 (IfcBoundingBox) is only a box around the body";
    check_failure(&of("IfcBoundingBox(@(0.,0.,0.),1.,1.,1.)"), Cause::Unsupported, reason);
    check_failure(
        &of(&extruded("#77", 1.0)),
        Cause::Malformed,
        "#2 (IfcExtrudedAreaSolid) has no usable SweptArea",
    );
    check_failure(&of("IfcBlock(#77,1.,1.,1.)"), Cause::Malformed, "#2 (IfcBlock) has no usable Position");
    check_failure(&of("IfcSphere($,1.E300)"), Cause::Malformed, "#2 (IfcSphere) has no usable Radius");
    let host =
        wall(&block([0.0; 3], [1.0; 3])) + "#3=IfcRelVoidsElement('',$,$,$,#1,#4); #2=IfcSphere($,-1.);";
    let records = host + &element(4, "IfcOpeningElement", "$", "#2");
    check_failure(&records, Cause::Malformed, "#2 (IfcSphere) has no usable Radius");
}

#[test]
fn circles_are_caught() {
    let cube = block([0.0; 3], [1.0; 3]);
    check_failure(
        &(map(2, &mapped(2)) + &wall(&mapped(2))),
        Cause::Cyclic,
        "#2 (IfcRepresentationMap) contains itself",
    );
    for operands in [format!("#2,{cube}"), format!("{cube},#2")] {
        let records = format!("#2=IfcBooleanResult(.UNION.,{operands});{}", wall("#2"));
        check_failure(&records, Cause::Cyclic, "#2 (IfcBooleanResult) contains itself");
    }
    let records = format!("#2=IfcLocalPlacement(#3,#4); #3=IfcLocalPlacement(#2,#4); #4={};", at([0.0; 3]));
    let reason = "#2 (IfcLocalPlacement) is placed relative to itself";
    check_failure(&(records + &element(1, "IfcWall", "#3", &cube)), Cause::Cyclic, reason);
    let records = "#1=IfcWall('',$,$,$,$,$,$,$,$); #2=IfcRelAggregates('',$,$,$,#1,(#1));";
    check_failure(records, Cause::Cyclic, "#1 (IfcWall) is a part of itself");
}

#[test]
fn maps_that_double_end_at_the_limit_of_triangles() {
    assert_eq!(built(&tower(8, 2), 1).unwrap().unwrap().triangle_count(), 12 << 8);
    assert_eq!(built(&tower(60, 2), 1).unwrap_err().cause(), Cause::Limit);
}

#[test]
fn a_limit_falls_in_the_same_place_with_a_cold_a_warm_and_a_full_cache() {
    let tight = ShapeLimits { triangles: 1000, depth: 8, ..ShapeLimits::default() };
    for model in [tower(8, 1), tower(5, 2)] {
        let ask = |shapes: &Shapes, id| {
            shapes.body(&model, model.row(id).unwrap()).map(|body| body.unwrap().volume())
        };
        let cold = ask(&Shapes::new(tight), 1);
        assert_eq!(cold.as_ref().unwrap_err().cause(), Cause::Limit);
        for cache_bytes in [0, tight.cache_bytes] {
            let shapes = Shapes::new(ShapeLimits { cache_bytes, ..tight });
            assert!(ask(&shapes, 2).is_ok_and(|volume| Ok(volume) == ask(&shapes, 2)));
            assert_eq!(ask(&shapes, 1), cold);
        }
    }
}
