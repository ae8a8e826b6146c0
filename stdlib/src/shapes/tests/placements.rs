//! Placements, units, frames and mapped items.

use std::f64::consts::PI;

use super::*;
use crate::kernel::Transform;

#[track_caller]
fn check_place(schema: &str, records: &str, placement: &str, origin: [f64; 3], x: [f64; 3]) {
    let model = model(schema, &(element(1, "IfcWall", placement, "") + records));
    let found =
        Shapes::new(ShapeLimits::default()).placement(&model, model.row(1).unwrap()).unwrap().unwrap();
    assert_near(found.origin, origin, 1e-7);
    assert_near(found.axes[0], x, 1e-9);
}

#[test]
fn units_and_a_frame_apply_to_everything() {
    let foot = "IfcConversionBasedUnit($,.LENGTHUNIT.,'foot',
        IfcMeasureWithUnit(IFCLENGTHMEASURE(304.8),IfcSIUnit(*,.LENGTHUNIT.,.MILLI.,.METRE.)))";
    let turned = "IfcLocalPlacement($,IfcAxis2Placement3D(@(10.,0.,0.),$,^(0.,1.,0.)))";
    let records = format!("#2=IfcProject('',$,$,$,$,$,$,$,IfcUnitAssignment(({foot})));")
        + &element(
            1,
            "IfcWall",
            &format!("IfcLocalPlacement({turned},{})", at([5.0, 0.0, 0.0])),
            &block([0.0; 3], [5.0; 3]),
        );
    let model = model("IFC2X3", &records);
    check_model(&model, 1.524f64.powi(3), EXACT, [[1.524, 1.524, 0.0], [3.048, 3.048, 1.524]]);
    let shapes = Shapes::new(ShapeLimits::default()).in_frame(Transform::translation(Vec3::Z));
    assert_near(
        shapes.envelope(&model, model.row(1).unwrap()).unwrap().unwrap().max,
        [3.048, 3.048, 2.524],
        1e-12,
    );
}

#[test]
fn grid_placements_are_offset_to_the_left_of_their_axes() {
    let grid = format!(
        "#2=IfcGridAxis($,IfcPolyline((@(0.,2.),@(1.,2.))),.T.); #3=IfcGridAxis($,IfcPolyline((@(5.,0.),@(5.,9.))),.F.);
        #4=IfcGrid('',$,$,$,$,IfcLocalPlacement($,{}),$,(#2),(#3),$,$);",
        at([100.0, 0.0, 0.0])
    );
    let crossing = "IfcVirtualGridIntersection((#2,#3),(0.5,0.25,3.))";
    check_place(
        "IFC4",
        &grid,
        &format!("IfcGridPlacement({crossing},$)"),
        [105.25, 2.5, 3.0],
        [1.0, 0.0, 0.0],
    );
    let turned = format!("IfcGridPlacement($,{crossing},^(0.,1.))");
    check_place(LATEST, &grid, &turned, [105.25, 2.5, 3.0], [0.0, 1.0, 0.0]);
}

#[test]
fn linear_placements_follow_their_curve_or_else_their_copy() {
    let arc = "IfcCompositeCurve((IfcCurveSegment(.CONTINUOUS.,IfcAxis2Placement2D(@(500000.,4000000.),$),
        IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(200.),IfcCircle(IfcAxis2Placement2D(@(0.,0.),$),100.))),.F.)";
    let placement = |curve: &str, reference: &str, copy: &str| {
        let point = format!("IfcPointByDistanceExpression(IFCLENGTHMEASURE({}),2.,3.,1.,{curve})", 50.0 * PI);
        format!("IfcLinearPlacement($,IfcAxis2PlacementLinear({point},$,{reference}),{copy})")
    };
    let origin = [500_098.0, 4_000_101.0, 3.0];
    check_place(LATEST, "", &placement(arc, "$", "$"), origin, [0.0, 1.0, 0.0]);
    check_place(LATEST, "", &placement(arc, "^(0.6,0.8,0.)", "$"), origin, [0.6, 0.8, 0.0]);
    check_place(LATEST, "", &placement("$", "$", &at([7.0; 3])), [7.0; 3], [1.0, 0.0, 0.0]);
}

#[test]
fn mapped_items_scale_mirror_and_share_their_mesh() {
    let mirror =
        "IfcCartesianTransformationOperator3DnonUniform(^(-1.,0.,0.),^(0.,1.,0.),@(0.,0.,0.),2.,$,3.,4.)";
    let records = format!(
        "#3=IfcRepresentationMap({},IfcShapeRepresentation($,'Body','',({})));{}{}",
        at([1.0, 0.0, 0.0]),
        block([0.0; 3], [1.0; 3]),
        wall(&format!("IfcMappedItem(#3,{mirror})")),
        element(
            2,
            "IfcWall",
            "$",
            "IfcMappedItem(#3,IfcCartesianTransformationOperator3D($,$,@(9.,0.,0.),$,$))"
        )
    );
    let (model, shapes) = (model(LATEST, &records), Shapes::new(ShapeLimits::default()));
    check_model(&model, 24.0, EXACT, [[-4.0, 0.0, 0.0], [-2.0, 3.0, 4.0]]);
    let [a, b] =
        [1, 2].map(|id| shapes.body(&model, model.row(id).unwrap()).unwrap().unwrap().parts()[0].clone());
    assert!(std::sync::Arc::ptr_eq(&a.mesh, &b.mesh));
    assert!((a.faces().map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() - 6.0 * 24.0).abs() < 1e-9);
}
