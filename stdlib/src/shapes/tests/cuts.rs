//! Booleans, half spaces, openings and wholes.

use std::f64::consts::PI;

use super::*;

const WALL: [[f64; 3]; 2] = [[0.0; 3], [4.0, 0.2, 3.0]];

fn boolean(operator: &str, first: &str, second: &str) -> String {
    format!("IfcBooleanResult(.{operator}.,{first},{second})")
}

fn opening(id: u64, host: u64, placement: &str, item: &str) -> String {
    let relation = format!("#{}=IfcRelVoidsElement('',$,$,$,#{host},#{id});", id + 100);
    element(id, "IfcOpeningElement", placement, item) + &relation
}

#[test]
fn the_three_operators() {
    let (a, b) = (block([0.0; 3], [2.0; 3]), block([1.0; 3], [2.0; 3]));
    check(&boolean("UNION", &a, &b), 15.0, EXACT, [[0.0; 3], [3.0; 3]]);
    check(&boolean("INTERSECTION", &a, &b), 1.0, EXACT, [[1.0; 3], [2.0; 3]]);
    check(&boolean("DIFFERENCE", &a, &b), 7.0, EXACT, [[0.0; 3], [2.0; 3]]);
    let nothing = built(&model(LATEST, &wall(&boolean("DIFFERENCE", &a, &a))), 1).unwrap_err();
    assert!(nothing.to_string().ends_with("has no solid and no surface"));
}

#[test]
fn half_spaces() {
    let cube = block([0.0; 3], [2.0; 3]);
    let plane = format!("IfcPlane({})", at([0.0, 0.0, 0.5]));
    let without = |space: String| boolean("DIFFERENCE", &cube, &space);
    check(&without(format!("IfcHalfSpaceSolid({plane},.F.)")), 2.0, EXACT, [[0.0; 3], [2.0, 2.0, 0.5]]);
    check(&without(format!("IfcHalfSpaceSolid({plane},.T.)")), 6.0, EXACT, [[0.0, 0.0, 0.5], [2.0; 3]]);
    let bounded = |x: f64| {
        let boundary = format!("IfcPolyline((@(0.,0.),@({x:?},0.),@({x:?},2.),@(0.,2.),@(0.,0.)))");
        without(format!("IfcPolygonalBoundedHalfSpace({plane},.F.,{},{boundary})", at([0.0, 0.0, 9.0])))
    };
    check(&bounded(1.0), 5.0, EXACT, [[0.0; 3], [2.0; 3]]);
    check(&bounded(2.0), 2.0, EXACT, [[0.0; 3], [2.0, 2.0, 0.5]]);
    let tube = extruded("IfcCircleHollowProfileDef(.AREA.,$,$,1.,0.5)", 4.0);
    let slant = "IfcHalfSpaceSolid(IfcPlane(IfcAxis2Placement3D(@(0.,0.,2.),^(1.,0.,1.),$)),.F.)";
    check(&boolean("DIFFERENCE", &tube, slant), 1.5 * PI, ROUND, [[-1.0, -1.0, 0.0], [1.0, 1.0, 3.0]]);
}

#[test]
fn openings_take_their_volume_and_leave_no_skin() {
    let plain = block([0.0; 3], WALL[1]);
    let mitred =
        "IfcArbitraryClosedProfileDef(.AREA.,$,IfcPolyline((@(0.,0.),@(4.,0.),@(3.8,0.2),@(0.,0.2))))";
    for (host, volume) in [(plain, 2.4), (extruded(mitred, 3.0), 2.34)] {
        // Flush, short by a rounding error, and a niche; the last two overlap.
        let records = wall(&host)
            + &opening(2, 1, "$", &block([0.5, 0.0, 0.0], [1.0, 0.2, 2.0]))
            + &opening(3, 1, "$", &block([2.0, 0.00002, 1.0], [1.0, 0.19996, 1.0]))
            + &opening(4, 1, "$", &block([2.5, 0.1, 1.5], [1.0, 1.0, 1.0]));
        check_model(&model(LATEST, &records), volume - 0.4 - 0.2 - 0.075, EXACT, WALL);
    }
}

#[test]
fn an_opening_can_shorten_its_host_at_map_coordinates() {
    let place =
        |x: f64| format!("IfcLocalPlacement($,IfcAxis2Placement3D(@({x:?},5400000.,0.),$,^(0.,1.,0.)))");
    let records = element(1, "IfcWall", &place(2.6e6), &block([0.0; 3], WALL[1]))
        + &opening(2, 1, &place(2.6e6 + 1.0), &block([3.0, 1.0, 0.0], [1.0, 0.2, 3.0]));
    check_model(&model(LATEST, &records), 1.8, EXACT, [[2.6e6 - 0.2, 5.4e6, 0.0], [2.6e6, 5.4e6 + 3.0, 3.0]]);
}

#[test]
fn an_opening_cuts_a_surface() {
    let line = "IfcArbitraryOpenProfileDef(.CURVE.,$,IfcPolyline((@(0.,0.),@(4.,0.))))";
    let sheet = wall(&format!("IfcSurfaceOfLinearExtrusion({line},$,^(0.,0.,1.),3.)"));
    assert!(
        (open_area(&(sheet + &opening(2, 1, "$", &block([1.0, 0.0, 0.5], [1.0, 0.2, 2.0])))) - 10.0).abs()
            < EXACT
    );
}

#[test]
fn a_whole_is_its_parts_and_its_openings_cut_them() {
    let layer = |id, y| element(id, "IfcBuildingElementPart", "$", &block([0.0, y, 0.0], [4.0, 0.1, 3.0]));
    let records = format!(
        "#1=IfcWall('',$,$,$,$,$,$,$,$); #2=IfcWall('',$,$,$,$,$,$,$,$); {}{}{}
        #6=IfcRelAggregates('',$,$,$,#1,(#2,#3)); #7=IfcRelAggregates('',$,$,$,#2,(#4));",
        layer(3, 0.0),
        layer(4, 0.1),
        opening(5, 1, "$", &block([1.0, 0.0, 1.0], [1.0; 3]))
    );
    let (model, shapes) = (model(LATEST, &records), Shapes::new(ShapeLimits::default()));
    check_model(&model, 2.2, EXACT, WALL);
    let is_part =
        |part, whole| shapes.is_part_of(&model, model.row(part).unwrap(), model.row(whole).unwrap());
    assert_eq!([is_part(4, 1), is_part(1, 4), is_part(4, 3), is_part(1, 1)], [true, false, false, false]);
}
