//! Every profile, extruded by one metre so that its volume is its area.

use std::f64::consts::PI;

use super::*;

/// What a fillet of radius 1 adds to a right angle.
const FILLET: f64 = 1.0 - PI / 4.0;

#[track_caller]
fn centred(schema: &str, entity: &str, dimensions: &str, area: f64, share: f64, [x, y]: [f64; 2]) {
    let profile = format!("Ifc{entity}ProfileDef(.AREA.,$,IfcAxis2Placement2D(@(0.,0.),$),{dimensions})");
    let bounds = [[-x / 2.0, -y / 2.0, 0.0], [x / 2.0, y / 2.0, 1.0]];
    check_model(&model(schema, &wall(&extruded(&profile, 1.0))), area, share, bounds);
}

#[test]
fn rectangles_circles_and_their_kin() {
    centred(LATEST, "Rectangle", "2.,3.", 6.0, EXACT, [2.0, 3.0]);
    centred(LATEST, "RoundedRectangle", "2.,3.,0.5", 6.0 - FILLET, 1e-3, [2.0, 3.0]);
    centred(LATEST, "RectangleHollow", "2.,3.,0.5,0.25,0.5", 4.0 - 0.75 * FILLET, 1e-3, [2.0, 3.0]);
    centred(LATEST, "Circle", "0.01", PI * 1e-4, ROUND, [0.02, 0.02]);
    centred(LATEST, "CircleHollow", "2.,0.001", PI * (4.0 - 1.999 * 1.999), ROUND, [4.0, 4.0]);
    centred(LATEST, "Ellipse", "2.,1.", 2.0 * PI, ROUND, [4.0, 2.0]);
    centred(LATEST, "Trapezium", "4.,2.,1.,3.", 3.0, EXACT, [5.0, 1.0]);
}

#[test]
fn steel_sections() {
    centred(LATEST, "IShape", "4.,6.,1.,1.,0.5,$,$", 12.0 + FILLET, 1e-3, [4.0, 6.0]);
    centred(LATEST, "IShape", "4.,6.,1.,1.,$,$,0.1", 12.0, EXACT, [4.0, 6.0]);
    centred(LATEST, "AsymmetricIShape", "4.,6.,1.,1.,$,2.,0.5,$,$,$,$,$", 9.5, EXACT, [4.0, 6.0]);
    centred(LATEST, "LShape", "6.,4.,1.,1.,0.5,$", 9.0 + 0.5 * FILLET, 1e-3, [4.0, 6.0]);
    centred(LATEST, "UShape", "6.,4.,1.,1.,1.,$,$", 12.0 + 2.0 * FILLET, 1e-3, [4.0, 6.0]);
    centred(LATEST, "CShape", "6.,4.,0.5,1.5,$", 7.5, EXACT, [4.0, 6.0]);
    centred(LATEST, "TShape", "6.,4.,1.,1.,1.,$,$,$,$", 9.0 + 2.0 * FILLET, 1e-3, [4.0, 6.0]);
    centred(LATEST, "ZShape", "6.,4.,1.,1.,$,$", 12.0, EXACT, [7.0, 6.0]);
}

#[test]
fn the_sections_of_ifc2x3() {
    centred("IFC2X3", "AsymmetricIShape", "4.,6.,1.,1.,$,2.,0.5,$,$", 9.5, EXACT, [4.0, 6.0]);
    centred("IFC2X3", "CraneRailFShape", "10.,4.,$,2.,3.,2.,1.,2.,$", 28.0, EXACT, [4.0, 10.0]);
    centred("IFC2X3", "CraneRailAShape", "10.,8.,$,4.,2.,3.,2.,4.,1.,2.,3.,$", 36.0, EXACT, [8.0, 10.0]);
}

#[test]
fn profiles_of_curves() {
    let square = "IfcPolyline((@(0.,0.),@(0.,4.),@(4.,4.),@(4.,0.),@(0.,0.)))";
    let hole = "IfcCircle(IfcAxis2Placement2D(@(2.,2.),$),1.)";
    let holed = format!("IfcArbitraryProfileDefWithVoids(.AREA.,$,{square},({hole}))");
    check(&extruded(&holed, 1.0), 16.0 - PI, 1e-3, [[0.0; 3], [4.0, 4.0, 1.0]]);
    let half = "IfcArbitraryClosedProfileDef(.AREA.,$,IfcIndexedPolyCurve(
        IfcCartesianPointList2D(((1.,0.),(0.,1.),(-1.,0.)),$),(IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1))),$))";
    check(&extruded(half, 1.0), PI / 2.0, ROUND, [[-1.0, 0.0, 0.0], [1.0; 3]]);
    let bent = "IfcCenterLineProfileDef(.AREA.,$,IfcPolyline((@(0.,0.),@(3.,0.),@(3.,2.))),0.2)";
    check(&extruded(bent, 1.0), 1.0, EXACT, [[0.0, -0.1, 0.0], [3.1, 2.0, 1.0]]);
}

#[test]
fn profiles_of_profiles() {
    let operator = "IfcCartesianTransformationOperator2DnonUniform(^(0.,1.),$,@(5.,0.),2.,3.)";
    let derived = format!("IfcDerivedProfileDef(.AREA.,$,{},{operator},$)", rectangle(2.0, 1.0));
    check(&extruded(&derived, 1.0), 12.0, EXACT, [[3.5, -2.0, 0.0], [6.5, 2.0, 1.0]]);
    let mirrored = format!("IfcMirroredProfileDef(.AREA.,$,{derived},*,$)");
    check(&extruded(&mirrored, 1.0), 12.0, EXACT, [[-6.5, -2.0, 0.0], [-3.5, 2.0, 1.0]]);
    let both = format!("IfcCompositeProfileDef(.AREA.,$,({derived},{mirrored}),$)");
    check(&extruded(&both, 1.0), 24.0, EXACT, [[-6.5, -2.0, 0.0], [6.5, 2.0, 1.0]]);
}
