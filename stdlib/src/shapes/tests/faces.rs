//! Face sets and boundary representations, well made and badly.

use std::f64::consts::PI;

use super::*;

const UNIT: [[f64; 3]; 2] = [[0.0; 3], [1.0; 3]];
const SIDES: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
const CORNERS: &str =
    "IfcCartesianPointList3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.),(1.,1.,0.),(0.,0.,1.),(1.,0.,1.),
    (0.,1.,1.),(1.,1.,1.),(0.5,0.,1.),(0.5,1.,1.),(0.5,-0.0002,1.)),$)";

/// The faces of a cube, each with points of its own.
fn faces(low: f64, high: f64, is_turned: impl Fn(usize) -> bool) -> String {
    let point = |corner: usize| format!("@{:?}", [0, 1, 2].map(|axis| [low, high][corner >> axis & 1]));
    let face = |(at, side): (usize, &[usize; 4])| {
        let polygon = side.map(point).join(",").replace('[', "(").replace(']', ")");
        format!(
            "IfcFace((IfcFaceOuterBound(IfcPolyLoop(({polygon})),.{}.)))",
            if is_turned(at) { 'F' } else { 'T' }
        )
    };
    SIDES.iter().enumerate().map(face).collect::<Vec<_>>().join(",")
}

fn polygons(faces: &str) -> String {
    let faces: Vec<_> = faces.split(' ').map(|face| format!("IfcIndexedPolygonalFace(({face}))")).collect();
    format!("IfcPolygonalFaceSet({CORNERS},$,({}),$)", faces.join(","))
}

#[test]
fn a_shell_is_welded_and_turned_outwards_however_it_is_wound() {
    for turned in [0, 0b111111, 0b010010, 0b000111] {
        let faces = faces(0.0, 1.0, |at| turned >> at & 1 == 1);
        check(&format!("IfcFacetedBrep(IfcClosedShell(({faces})))"), 1.0, EXACT, UNIT);
        check(&format!("IfcShellBasedSurfaceModel((IfcOpenShell(({faces}))))"), 1.0, EXACT, UNIT);
    }
}

#[test]
fn a_shell_that_faces_inwards_is_a_hollow_only_within_another() {
    let (outer, bounds) = (faces(0.0, 3.0, |_| false), [[0.0; 3], [3.0; 3]]);
    let with = |other: String| format!("IfcFaceBasedSurfaceModel((IfcConnectedFaceSet(({outer},{other}))))");
    check(&with(faces(1.0, 2.0, |_| true)), 26.0, EXACT, bounds);
    check(&with(faces(4.0, 5.0, |_| true)), 28.0, EXACT, [[0.0; 3], [5.0; 3]]);
    let void = faces(1.0, 2.0, |_| false);
    check(
        &format!("IfcFacetedBrepWithVoids(IfcClosedShell(({outer})),(IfcClosedShell(({void}))))"),
        26.0,
        EXACT,
        bounds,
    );
}

#[test]
fn split_edges_repeats_and_cracks_are_mended_but_a_missing_face_is_not() {
    let walls = "1,3,4,2 1,2,6,5 3,7,8,4 1,5,7,3 2,4,8,6";
    check(&polygons(&format!("{walls} 5,9,10,7 9,6,8,10")), 1.0, EXACT, UNIT);
    check(&polygons(&format!("{walls} 5,6,8,7 5,6,8,7")), 1.0, EXACT, UNIT);
    check(&polygons(&format!("{walls} 5,11,6,8,7")), 1.0, 1e-4, UNIT);
    assert_eq!(open_area(&wall(&polygons(walls))), 5.0);
}

#[test]
fn triangulated_sets_follow_their_index_and_leave_out_voids() {
    let set = format!("IfcTriangulatedFaceSet({CORNERS},$,$,((1,3,2),(1,2,4),(2,3,4),(3,1,4)),(1,2,3,5))");
    check(&set, 1.0 / 6.0, EXACT, UNIT);
    let terrain = format!("IfcTriangulatedIrregularNetwork({CORNERS},$,.F.,((1,2,3),(2,4,3)),$,(0,-2))");
    assert_eq!(open_area(&wall(&terrain)), 0.5);
}

/// The edges #11 and #12 are circles of radius 1 at the heights 0 and 2, from the vertices #13 and #14. #15 joins them.
fn advanced(faces: &[(&str, &str)]) -> Model {
    let edge = |edge: &str| match edge.strip_prefix('-') {
        Some(edge) => format!("IfcOrientedEdge(*,*,#{edge},.F.)"),
        None => format!("IfcOrientedEdge(*,*,#{edge},.T.)"),
    };
    let bound = |edges: &str| match edges {
        "vertex" => "IfcFaceBound(IfcVertexLoop(#13),.T.)".into(),
        _ => format!(
            "IfcFaceBound(IfcEdgeLoop(({})),.T.)",
            edges.split(',').map(edge).collect::<Vec<_>>().join(",")
        ),
    };
    let face = |(loops, surface): &(&str, &str)| {
        format!(
            "IfcAdvancedFace(({}),{surface},.T.)",
            loops.split(' ').map(bound).collect::<Vec<_>>().join(",")
        )
    };
    let item = format!(
        "IfcAdvancedBrep(IfcClosedShell(({})))",
        faces.iter().map(face).collect::<Vec<_>>().join(",")
    );
    let records = format!(
        "#9={}; #10={}; #11=IfcEdgeCurve(#13,#13,IfcCircle(#9,1.),.T.); #12=IfcEdgeCurve(#14,#14,IfcCircle(#10,1.),.T.);
        #13=IfcVertexPoint(@(1.,0.,0.)); #14=IfcVertexPoint(@(1.,0.,2.)); #15=IfcEdge(#13,#14);
        #16=IfcEdgeCurve(#13,#13,IfcCircle(IfcAxis2Placement3D(@(0.,0.,0.),^(0.,1.,0.),$),1.),.T.); {}",
        at([0.0; 3]),
        at([0.0, 0.0, 2.0]),
        wall(&item)
    );
    model("IFC4", &records)
}

#[test]
fn a_cylinder_on_every_surface_that_can_hold_it_with_a_seam_and_without() {
    let row = |(x, y): (f64, f64)| format!("(@({x:?},{y:?},0.),@({x:?},{y:?},2.))");
    let ring =
        [(1., 0.), (1., 1.), (0., 1.), (-1., 1.), (-1., 0.), (-1., -1.), (0., -1.), (1., -1.), (1., 0.)];
    let spline = format!(
        "IfcRationalBSplineSurfaceWithKnots(2,1,({}),.UNSPECIFIED.,.T.,.F.,.F.,(3,2,2,2,3),(2,2),(0.,1.,2.,3.,4.),
        (0.,1.),.UNSPECIFIED.,({}(1.,1.)))",
        ring.map(row).join(","),
        "(1.,1.),(0.70710678118655,0.70710678118655),".repeat(4)
    );
    let revolved = "IfcSurfaceOfRevolution(IfcArbitraryOpenProfileDef(.CURVE.,$,
        IfcPolyline((@(0.,1.,0.),@(0.,1.,2.)))),$,IfcAxis1Placement(@(0.,0.,0.),$))";
    let extruded = "IfcSurfaceOfLinearExtrusion(IfcCircleProfileDef(.CURVE.,$,$,1.),$,^(0.,0.,1.),2.)";
    // The axis of this one is given outside its Position.
    let slipped =
        "IfcSurfaceOfRevolution(IfcArbitraryOpenProfileDef(.CURVE.,$,IfcPolyline((@(0.,0.),@(0.,2.)))),
        IfcAxis2Placement3D(@(1.,0.,0.),^(0.,-1.,0.),$),IfcAxis1Placement(@(0.,0.,0.),$))";
    for surface in ["IfcCylindricalSurface(#9,1.)", &spline, revolved, slipped, extruded] {
        for loops in ["11 -12", "11,15,-12,-15"] {
            let model = advanced(&[(loops, surface), ("-11", "IfcPlane(#9)"), ("12", "IfcPlane(#10)")]);
            check_model(&model, 2.0 * PI, ROUND, [[-1.0, -1.0, 0.0], [1.0, 1.0, 2.0]]);
        }
    }
}

#[test]
fn a_loop_whose_edges_do_not_meet_is_a_fault() {
    let error = built(&advanced(&[("11,12", "IfcCylindricalSurface(#9,1.)")]), 1).unwrap_err();
    assert!(error.to_string().ends_with("(IfcEdgeLoop) has edges that do not meet"));
}

#[test]
fn faces_with_poles_and_faces_that_close_on_themselves() {
    let (sphere, half) = ("IfcSphericalSurface(#9,1.)", 2.0 * PI / 3.0);
    check_model(
        &advanced(&[("11", sphere), ("-11", "IfcPlane(#9)")]),
        half,
        ROUND,
        [[-1.0, -1.0, 0.0], [1.0; 3]],
    );
    check_model(
        &advanced(&[("-11", sphere), ("11", "IfcPlane(#9)")]),
        half,
        ROUND,
        [[-1.0; 3], [1.0, 1.0, 0.0]],
    );
    // This border passes through both poles.
    check_model(
        &advanced(&[("16", sphere), ("-16", "IfcPlane(#9)")]),
        half,
        ROUND,
        [[-1.0, 0.0, -1.0], [1.0; 3]],
    );
    check_model(&advanced(&[("vertex", sphere)]), 2.0 * half, ROUND, [[-1.0; 3], [1.0; 3]]);
    let torus = advanced(&[("vertex", "IfcToroidalSurface(#9,0.75,0.25)")]);
    check_model(&torus, 1.5 * PI * PI / 16.0, ROUND, [[-1.0, -1.0, -0.25], [1.0, 1.0, 0.25]]);
    let cone = "IfcSurfaceOfRevolution(IfcArbitraryOpenProfileDef(.CURVE.,$,
        IfcPolyline((@(1.,0.,0.),@(0.,0.,3.)))),$,IfcAxis1Placement(@(0.,0.,0.),$))";
    check_model(
        &advanced(&[("11", cone), ("-11", "IfcPlane(#9)")]),
        PI,
        ROUND,
        [[-1.0, -1.0, 0.0], [1.0, 1.0, 3.0]],
    );
}
