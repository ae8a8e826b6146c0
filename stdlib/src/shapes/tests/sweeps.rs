//! Extrusions, revolutions, sweeps along curves, and primitives.

use std::f64::consts::{FRAC_PI_2, PI};

use super::*;

const CORNER: &str = "IfcPolyline((@(0.,0.,0.),@(4.,0.,0.),@(4.,3.,0.)))";
const QUARTER: &str = "IfcTrimmedCurve(IfcCircle(IfcAxis2Placement3D(@(0.,0.,0.),$,$),10.),
    (IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(1.5707963267948966)),.T.,.PARAMETER.)";

#[test]
fn extrusions_oblique_and_tapered() {
    let oblique = format!("IfcExtrudedAreaSolid({},$,^(0.6,0.,-0.8),5.)", rectangle(2.0, 2.0));
    check(&oblique, 16.0, EXACT, [[-1.0, -1.0, -4.0], [4.0, 1.0, 0.0]]);
    let taper = |from: &str, to: &str| format!("IfcExtrudedAreaSolidTapered({from},$,^(0.,0.,1.),3.,{to})");
    check(
        &taper(&rectangle(4.0, 4.0), &rectangle(2.0, 2.0)),
        28.0,
        EXACT,
        [[-2.0, -2.0, 0.0], [2.0, 2.0, 3.0]],
    );
    // The two circles have different numbers of corners.
    let cone = taper("IfcCircleProfileDef(.AREA.,$,$,2.)", "IfcCircleProfileDef(.AREA.,$,$,0.5)");
    check(&cone, 5.25 * PI, ROUND, [[-2.0, -2.0, 0.0], [2.0, 2.0, 3.0]]);
    // Halfway up a quarter twist the square has half its area, and Simpson's rule is exact.
    let turned = "IfcRectangleProfileDef(.AREA.,$,IfcAxis2Placement2D(@(0.,0.),^(0.,1.)),2.,2.)";
    check(&taper(&rectangle(2.0, 2.0), turned), 8.0, EXACT, [[-1.0, -1.0, 0.0], [1.0, 1.0, 3.0]]);
}

#[test]
fn revolutions_by_the_rule_of_pappus() {
    let solid = |kind: &str, x: f64, rest: &str| {
        let axis = format!("IfcAxis1Placement(@({x:?},0.,0.),^(0.,1.,0.))");
        format!("IfcRevolvedAreaSolid{kind}({},$,{axis},{rest})", rectangle(2.0, 1.0))
    };
    check(&solid("", -3.0, "6.283185"), 12.0 * PI, ROUND, [[-7.0, -0.5, -4.0], [1.0, 0.5, 4.0]]);
    check(&solid("", -1.0, "1.5707963267949"), PI, ROUND, [[-1.0, -0.5, -2.0], [1.0, 0.5, 0.0]]);
    let tapered = solid("Tapered", -3.0, &format!("{FRAC_PI_2},{}", rectangle(2.0, 3.0)));
    check(&tapered, 6.0 * PI, ROUND, [[-3.0, -1.5, -4.0], [1.0, 1.5, 0.0]]);
}

#[test]
fn swept_disks() {
    let (area, bounds) = (PI * 0.25, [[0.0, -0.5, -0.5], [4.5, 3.0, 0.5]]);
    check(&format!("IfcSweptDiskSolid({CORNER},0.5,$,$,$)"), 7.0 * area, ROUND, bounds);
    check(
        &format!("IfcSweptDiskSolidPolygonal({CORNER},0.5,$,$,$,1.)"),
        (5.0 + FRAC_PI_2) * area,
        ROUND,
        bounds,
    );
    let part = format!("IfcSweptDiskSolid({CORNER},0.5,0.3,0.5,1.5)");
    check(&part, 3.5 * PI * 0.16, ROUND, [[2.0, -0.5, -0.5], [4.5, 1.5, 0.5]]);
    let ring = format!("IfcSweptDiskSolid(IfcCircle({},2.),0.5,$,$,$)", at([0.0; 3]));
    check(&ring, 4.0 * PI * area, ROUND, [[-2.5, -2.5, -0.5], [2.5, 2.5, 0.5]]);
    let composite = format!("IfcCompositeCurve((IfcCompositeCurveSegment(.CONTINUOUS.,.F.,{QUARTER})),.F.)");
    let eighth = format!("IfcSweptDiskSolid({composite},0.5,$,0.,{})", PI / 6.0);
    check(&eighth, 10.0 * PI / 6.0 * area, ROUND, [[0.0, 9.5 * 0.75f64.sqrt(), -0.5], [5.25, 10.5, 0.5]]);
}

#[test]
fn sweeps_keep_the_x_of_their_profile_towards_a_reference() {
    let (profile, bounds) = (rectangle(2.0, 1.0), [[0.0, 0.0, -1.0], [10.5, 10.5, 1.0]]);
    check(
        &format!("IfcFixedReferenceSweptAreaSolid({profile},$,{QUARTER},$,$,^(0.,0.,1.))"),
        10.0 * PI,
        ROUND,
        bounds,
    );
    let on = |surface: &str| format!("IfcSurfaceCurveSweptAreaSolid({profile},$,{QUARTER},$,$,{surface})");
    check(&on(&format!("IfcPlane({})", at([0.0; 3]))), 10.0 * PI, ROUND, bounds);
    let cylinder = format!("IfcCylindricalSurface({},10.)", at([0.0; 3]));
    check(&on(&cylinder), 10.0 * PI, ROUND, [[0.0, 0.0, -0.5], [11.0, 11.0, 0.5]]);
}

fn straight(placement: &str, length: f64) -> String {
    let line = "IfcLine(@(0.,0.),IfcVector(^(1.,0.),1.))";
    format!(
        "IfcCurveSegment(.CONTINUOUS.,{placement},IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE({length:?}),{line})"
    )
}

#[test]
fn a_derived_reference_rolls_with_the_cant() {
    let level = straight("IfcAxis2Placement2D(@(0.,0.),$)", 20.0);
    let cant = |at: f64, up: &str| {
        straight(&format!("IfcAxis2Placement3D(@({at:?},0.,0.),^({up}),^(1.,0.,0.))"), 10.0)
    };
    let curve = format!(
        "IfcSegmentedReferenceCurve(({},{}),.F.,IfcGradientCurve(({level}),.F.,IfcCompositeCurve(({level}),.F.),$),$)",
        cant(0.0, "0.,0.,1."),
        cant(10.0, "0.,-1.,0.")
    );
    let solid = |kind: &str| {
        let ends = "IFCLENGTHMEASURE(12.),IFCLENGTHMEASURE(15.)";
        format!("Ifc{kind}ReferenceSweptAreaSolid({},$,{curve},{ends},^(0.,0.,1.))", rectangle(2.0, 1.0))
    };
    check(&solid("Fixed"), 6.0, EXACT, [[12.0, -0.5, -1.0], [15.0, 0.5, 1.0]]);
    check(&solid("DirectrixDerived"), 6.0, EXACT, [[12.0, -1.0, -0.5], [15.0, 1.0, 0.5]]);
}

fn positions(distances: &[f64], left: f64) -> String {
    let position = |at| {
        format!(
            "IfcAxis2PlacementLinear(IfcPointByDistanceExpression(IFCLENGTHMEASURE({at:?}),{left:?},$,$,#2),$,$)"
        )
    };
    distances.iter().map(position).collect::<Vec<_>>().join(",")
}

#[test]
fn sectioned_solids() {
    let solid = |curve: &str, profiles: &[String], distances: &[f64], left: f64| {
        let item = format!(
            "IfcSectionedSolidHorizontal(#2,({}),({}))",
            profiles.join(","),
            positions(distances, left)
        );
        model(LATEST, &format!("#2={curve};{}", wall(&item)))
    };
    let same = [rectangle(2.0, 1.0), rectangle(2.0, 1.0)];
    check_model(&solid(CORNER, &same, &[0.0, 7.0], 0.0), 14.0, EXACT, [[0.0, -1.0, -0.5], [5.0, 3.0, 0.5]]);
    check_model(
        &solid(QUARTER, &same, &[0.0, 5.0 * PI], 2.0),
        8.0 * PI,
        ROUND,
        [[0.0, 0.0, -0.5], [9.0, 9.0, 0.5]],
    );
    let rising = [rectangle(2.0, 1.0), rectangle(2.0, 3.0), rectangle(2.0, 3.0)];
    check_model(
        &solid(CORNER, &rising, &[0.0, 2.0, 3.0], 0.0),
        14.0,
        EXACT,
        [[0.0, -1.0, -1.5], [3.0, 1.0, 1.5]],
    );
    let spine = format!(
        "IfcSectionedSpine(IfcCompositeCurve((IfcCompositeCurveSegment(.CONTINUOUS.,.T.,
        IfcPolyline((@(0.,0.,0.),@(0.,0.,1.),@(0.,0.,3.))))),.F.),({},{}),({},{}))",
        rectangle(4.0, 4.0),
        rectangle(2.0, 2.0),
        at([0.0; 3]),
        at([0.0, 0.0, 3.0])
    );
    check(&spine, 28.0, EXACT, [[-2.0, -2.0, 0.0], [2.0, 2.0, 3.0]]);
}

#[test]
fn a_sectioned_surface_joins_points_by_their_tags() {
    let narrow = "IfcOpenCrossProfileDef(.CURVE.,$,.T.,(2.),(0.),('a','b'),$)";
    let wide = "IfcOpenCrossProfileDef(.CURVE.,$,.T.,(2.,1.),(0.,0.),('a','b','c'),$)";
    let item = format!("IfcSectionedSurface(#2,({}),({narrow},{wide}))", positions(&[0.0, 3.0], 0.0));
    assert!((open_area(&format!("#2={CORNER};{}", wall(&item))) - 7.5).abs() < EXACT);
}

#[test]
fn primitives() {
    let origin = at([0.0; 3]);
    check(
        &format!("IfcCsgSolid({})", block([1.0; 3], [1.0, 2.0, 3.0])),
        6.0,
        EXACT,
        [[1.0; 3], [2.0, 3.0, 4.0]],
    );
    check(&format!("IfcRectangularPyramid({origin},1.,2.,3.)"), 2.0, EXACT, [[0.0; 3], [1.0, 2.0, 3.0]]);
    check(&format!("IfcRightCircularCone({origin},3.,1.)"), PI, ROUND, [[-1.0, -1.0, 0.0], [1.0, 1.0, 3.0]]);
    check(
        &format!("IfcRightCircularCylinder({origin},3.,1.)"),
        3.0 * PI,
        ROUND,
        [[-1.0, -1.0, 0.0], [1.0, 1.0, 3.0]],
    );
    check(&format!("IfcSphere({origin},0.3)"), 0.036 * PI, ROUND, [[-0.3; 3], [0.3; 3]]);
}
