//! The queries against closed forms, and under moves that must change nothing.

use std::f64::consts::{PI, TAU};

use super::outline::Outline;
use super::tree::separation;
use super::*;
use crate::kernel::{Body, Bounds, Mesh, Part, Transform, Vec3};

const TOLERANCE: f64 = 0.005;

fn effort() -> Effort {
    Effort::new(3_000_000)
}

fn block(min: [f64; 3], max: [f64; 3]) -> Body {
    Body::new(vec![Part::new(Mesh::cuboid(Bounds { min: Vec3(min), max: Vec3(max) }), Transform::IDENTITY)])
}

fn placed(body: &Body, transform: Transform) -> Body {
    Body::new(body.parts().iter().map(|part| part.placed(&transform)).collect())
}

fn joined(bodies: &[Body]) -> Body {
    Body::new(bodies.iter().flat_map(|body| body.parts().to_vec()).collect())
}

/// The same surface less its last triangle, with every other one facing inwards.
fn cracked(body: &Body) -> Body {
    let crack = |part: &Part| {
        let all = part.mesh.triangles();
        let turn = |(at, &[a, b, c]): (usize, &[u32; 3])| if at % 2 == 0 { [a, b, c] } else { [a, c, b] };
        let triangles = all[..all.len() - 1].iter().enumerate().map(turn).collect();
        Part::new(Mesh::open(part.mesh.points().to_vec(), triangles), part.transform)
    };
    Body::new(body.parts().iter().map(crack).collect())
}

fn sheet(corners: [[f64; 3]; 4]) -> Body {
    Body::new(vec![Part::new(
        Mesh::open(corners.map(Vec3).into(), vec![[0, 1, 2], [0, 2, 3]]),
        Transform::IDENTITY,
    )])
}

fn circle(radius: f64, sides: u32, phase: f64) -> Outline {
    let corner = |at| Vec3::heading(phase + TAU * f64::from(at) / f64::from(sides)) * radius;
    Outline(vec![(0..sides).map(corner).map(|at| [at[0], at[1]]).collect()])
}

fn rectangle([x, y]: [f64; 2], [far_x, far_y]: [f64; 2]) -> Outline {
    Outline(vec![vec![[x, y], [far_x, y], [far_x, far_y], [x, far_y]]])
}

/// Numbers from 0 to 1 that a seed fixes.
fn numbers(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// Seed 0 moves nothing. Odd ones go out to map coordinates, and every third mirrors.
fn motion(seed: u64) -> Transform {
    if seed == 0 {
        return Transform::IDENTITY;
    }
    let mut next = numbers(seed);
    let axis = Vec3([next() - 0.5, next() - 0.5, next() - 0.5]).unit().unwrap();
    let far = if seed % 2 == 1 { 6e6 } else { 10.0 };
    let mirror = Transform::scaling(if seed.is_multiple_of(3) { -1.0 } else { 1.0 });
    Transform::translation(Vec3([next(), next(), next()]) * far)
        * Transform::rotation(axis, next() * TAU)
        * mirror
}

fn cases() -> Vec<(&'static str, Body, Body, bool)> {
    let wall = || block([0.0; 3], [4.0, 0.2, 3.0]);
    let slab = || block([-2.0, -2.0, -0.2], [6.0, 2.0, 0.0]);
    let holed =
        || rectangle([0.0, 0.0], [4.0, 3.0]).without(&rectangle([1.0, 1.0], [2.0, 2.0])).prism(0.0, 0.2);
    let foil = || block([0.0; 3], [1.0, 0.001, 1.0]);
    let flat = || sheet([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]]);
    let upright = |low: f64| sheet([[0.5, 0.2, low], [0.5, 0.8, low], [0.5, 0.8, 1.0], [0.5, 0.2, 1.0]]);
    let tube = || circle(0.02, 16, 0.0).without(&circle(0.019, 16, 0.0)).prism(-1.0, 1.0);
    let sleeve = rectangle([-1.0, -1.0], [1.0, 1.0]).without(&circle(0.05, 24, 0.0)).prism(0.0, 0.2);
    let layers = joined(&[0.0, 0.008, 0.016].map(|y| block([0.0, y, 0.0], [4.0, y + 0.008, 3.0])));
    vec![
        ("flush walls that overlap", wall(), block([3.95, 0.0, 0.0], [8.0, 0.2, 3.0]), true),
        ("flush walls that overlap by 6 mm", wall(), block([3.994, 0.0, 0.0], [8.0, 0.2, 3.0]), true),
        ("flush walls that overlap by 4 mm", wall(), block([3.996, 0.0, 0.0], [8.0, 0.2, 3.0]), false),
        ("walls end to end", wall(), block([4.0, 0.0, 0.0], [8.0, 0.2, 3.0]), false),
        ("walls that share a corner", wall(), block([0.0; 3], [0.2, 4.0, 3.0]), true),
        ("a duplicate", wall(), wall(), true),
        ("a wall on a slab", wall(), slab(), false),
        ("a wall sunk 2 mm", block([0.0, 0.0, -0.002], [4.0, 0.2, 3.0]), slab(), false),
        ("a wall sunk by the tolerance", block([0.0, 0.0, -0.005], [4.0, 0.2, 3.0]), slab(), false),
        ("a wall sunk 10 mm", block([0.0, 0.0, -0.01], [4.0, 0.2, 3.0]), slab(), true),
        ("a bolt in a beam", block([1.0, 0.1, 1.0], [1.004, 0.104, 1.05]), wall(), true),
        ("a pin just under the surface", block([1.0, 0.001, 1.0], [1.002, 0.003, 1.002]), wall(), true),
        ("a foil through a slab", block([0.0, 0.0, -1.0], [1.0, 0.001, 1.0]), slab(), true),
        ("a foil on a slab", block([0.0; 3], [1.0, 1.0, 0.001]), slab(), false),
        ("a foil let into a slab", block([0.0, 0.0, -0.001], [1.0, 1.0, 0.0]), slab(), true),
        ("a duplicate foil", foil(), foil(), true),
        ("flush foils that overlap", foil(), block([0.95, 0.0, 0.0], [2.0, 0.001, 1.0]), true),
        ("foils that cross", foil(), block([0.5, -1.0, 0.0], [0.501, 1.0, 1.0]), true),
        ("foils that notch each other", foil(), block([0.5, -1.0, 0.998], [0.501, 1.0, 2.0]), false),
        ("a wire through a foil", foil(), block([0.5, -1.0, 0.5], [0.502, 1.0, 0.502]), true),
        ("a window in its opening", holed(), block([1.0, 1.0, 0.05], [2.0, 2.0, 0.15]), false),
        ("a flush window in its opening", holed(), block([1.0, 1.0, 0.0], [2.0, 2.0, 0.2]), false),
        ("a window 1 mm too large", holed(), block([0.999, 0.999, 0.05], [2.001, 2.001, 0.25]), false),
        ("a window 20 mm off", holed(), block([1.02, 1.0, 0.05], [2.02, 2.0, 0.15]), true),
        ("a pipe in a hole with other facets", sleeve, circle(0.05, 17, 0.1).prism(-1.0, 1.0), false),
        (
            "a pile twice with other facets",
            circle(0.3, 48, 0.0).prism(0.0, 5.0),
            circle(0.3, 37, 0.1).prism(0.0, 5.0),
            true,
        ),
        ("thin tubes that cross", tube(), placed(&tube(), Transform::rotation(Vec3::X, PI / 2.0)), true),
        ("a cable in a tube", tube(), circle(0.01, 8, 0.0).prism(-0.5, 0.5), false),
        ("a wire through thin layers", layers, block([0.5, -1.0, 0.5], [0.502, 1.0, 0.502]), true),
        ("an open wall through a wall", cracked(&wall()), block([1.0, -1.0, 1.0], [1.2, 1.0, 2.0]), true),
        ("open flush walls", cracked(&wall()), cracked(&block([-4.0, 0.0, 0.0], [0.05, 0.2, 3.0])), true),
        ("an open duplicate", cracked(&wall()), cracked(&wall()), true),
        ("an open wall on an open slab", cracked(&wall()), cracked(&slab()), false),
        ("an open window in its opening", holed(), cracked(&block([1.0, 1.0, 0.0], [2.0, 2.0, 0.2])), false),
        ("a bolt in an open beam", block([1.0, 0.1, 1.0], [1.004, 0.104, 1.05]), cracked(&wall()), true),
        ("sheets that cross", flat(), upright(-1.0), true),
        ("a sheet that stands on another", flat(), upright(0.0), false),
        ("a sheet 2 mm through another", flat(), upright(-0.002), false),
        ("a duplicate sheet", flat(), flat(), true),
        ("a sheet on a slab", flat(), slab(), false),
        ("a sheet through a slab", upright(-1.0), slab(), true),
    ]
}

#[test]
fn clashes_are_as_defined_wherever_the_pair_is_and_in_either_order() {
    let mut wrong = Vec::new();
    for (name, a, b, expected) in cases() {
        for seed in 0..4 {
            let (a, b, effort) = (placed(&a, motion(seed)), placed(&b, motion(seed)), effort());
            if [clashes(&a, &b, TOLERANCE, &effort), clashes(&b, &a, TOLERANCE, &effort)] != [expected; 2] {
                wrong.push((name, seed));
            }
            assert!(!expected || overlap(&a, &b, &effort).is_some(), "{name}, seed {seed}");
            assert!(effort.steps() < 2_000_000, "{name}, seed {seed}: {} steps", effort.steps());
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn random_boxes_have_the_gap_and_the_common_volume_of_their_intervals() {
    for seed in 0..300 {
        let mut next = numbers(seed + 1000);
        // On a coarse grid, so that many faces are flush or touch.
        let mut bounds = || {
            let min = Vec3([0; 3].map(|_| (next() * 4.0).floor() / 4.0));
            Bounds { min, max: min + Vec3([0; 3].map(|_| (next() * 4.0).ceil() / 4.0)) }
        };
        let (own, other, effort) = (bounds(), bounds(), effort());
        let shared = own.max.zip(other.max, f64::min) - own.min.zip(other.min, f64::max);
        let volume: f64 = shared.0.iter().map(|side| side.max(0.0)).product();
        let [a, b] = [own, other].map(|it| placed(&block(it.min.0, it.max.0), motion(seed)));
        for (a, b) in [(&a, &b), (&b, &a)] {
            let width = gap(a, b, f64::INFINITY, &effort).unwrap().width;
            assert!((width - separation(&own, &other).sqrt()).abs() < 1e-7, "seed {seed}");
            let found = overlap_volume(a, b, &effort).unwrap();
            assert!((found - volume).abs() < 1e-6, "seed {seed}: {found} for {own:?} and {other:?}");
            assert_eq!(clashes(a, b, TOLERANCE, &effort), volume > 0.0, "seed {seed}");
            assert_eq!(clashes(a, b, 0.0, &effort), volume > 0.0, "seed {seed}");
        }
        assert_eq!(encloses(&a, &b, 0.0, &effort), own.union(other) == own, "seed {seed}");
        assert_eq!(same_shape(&a, &b, 0.0, &effort), own == other, "seed {seed}");
    }
}

#[test]
fn the_depth_is_how_far_one_body_reaches_into_the_other() {
    let depths = [
        ("flush walls that overlap", 0.05),
        ("open flush walls", 0.05),
        ("a wall sunk 2 mm", 0.002),
        ("a window 20 mm off", 0.02),
        ("a foil through a slab", 0.1),
        ("a duplicate", 0.1),
    ];
    for (name, depth) in depths {
        let (_, a, b, _) = cases().into_iter().find(|case| case.0 == name).unwrap();
        for seed in 0..6 {
            let (a, b) = (placed(&a, motion(seed)), placed(&b, motion(seed)));
            let found = overlap(&a, &b, &effort()).unwrap();
            assert!((found.depth / depth - 1.0).abs() < 0.01, "{name}, seed {seed}: {found:?}");
            assert!([a, b].iter().all(|body| body.bounds().grown(1e-6).contains(found.point)), "{name}");
        }
    }
}

#[test]
fn skew_edges_and_enclosed_bodies_have_their_gaps() {
    let bar = |about: Vec3, z: f64| {
        let long = Vec3([0.5; 3]) + about * 3.0;
        placed(
            &block((long * -1.0).0, long.0),
            Transform::translation(Vec3::Z * z) * Transform::rotation(about, PI / 4.0),
        )
    };
    let found = gap(&bar(Vec3::X, 0.0), &bar(Vec3::Y, 2.0), f64::INFINITY, &effort()).unwrap();
    assert!((found.width - (2.0 - 2f64.sqrt())).abs() < 1e-12 && (found.point - Vec3::Z).length() < 1e-12);
    assert!(gap(&bar(Vec3::X, 0.0), &bar(Vec3::Y, 2.0), 0.5, &effort()).is_none());
    assert_eq!(gap(&bar(Vec3::X, 0.0), &block([0.0; 3], [0.1; 3]), 1.0, &effort()).unwrap().width, 0.0);
}

#[test]
fn a_body_encloses_nothing_that_is_in_or_across_its_hole() {
    let ring = rectangle([0.0, 0.0], [3.0, 3.0]).without(&rectangle([1.0, 1.0], [2.0, 2.0])).prism(0.0, 1.0);
    let holds = |min, max, tolerance| encloses(&ring, &block(min, max), tolerance, &effort());
    assert!(holds([0.0; 3], [1.0, 3.0, 1.0], 0.0));
    assert!(!holds([0.0; 3], [1.02, 3.0, 1.0], 0.01) && holds([0.0; 3], [1.02, 3.0, 1.0], 0.03));
    assert!(!holds([1.0, 1.0, 0.0], [2.0, 2.0, 1.0], 0.01) && !holds([0.5, 0.5, 0.2], [2.5, 2.5, 0.8], 0.01));
}

#[test]
fn the_same_shape_may_have_other_triangles() {
    let square = Outline(vec![vec![[0.0, 0.0], [1.0, 1e-4], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]]]);
    let cube = block([0.0; 3], [2.0; 3]);
    assert!(same_shape(&cube, &square.prism(0.0, 2.0), 0.001, &effort()));
    let drilled = square.without(&rectangle([0.3, 1.0], [0.32, 1.02])).prism(0.0, 2.0);
    assert!(!same_shape(&cube, &drilled, 0.001, &effort()));
}

#[test]
fn outlines_and_extents_survive_a_turn_at_map_coordinates() {
    let shape = rectangle([0.0, 0.0], [5.0, 2.0]).without(&rectangle([1.0, 0.5], [2.0, 1.5])).prism(1.0, 4.0);
    for seed in 0..20 {
        let turn = Transform::translation(Vec3([5e5, 6e6, 0.0]))
            * Transform::rotation(Vec3::Z, f64::from(seed) * 0.37);
        let body = placed(&shape, turn);
        let outline = Outline::of(&body);
        assert!(
            (outline.area() - 9.0).abs() < 1e-6 && (outline.perimeter() - 18.0).abs() < 1e-6,
            "seed {seed}"
        );
        assert!((outline.grown(0.25).area() - (5.5 * 2.5 - 0.25)).abs() < 1e-5, "seed {seed}");
        assert!((outline.grown(-0.1).area() - (4.8 * 1.8 - 1.44)).abs() < 1e-5, "seed {seed}");
        assert!(
            (OrientedBox::upright(&body).unwrap().size - Vec3([5.0, 2.0, 3.0])).length() < 1e-5,
            "seed {seed}"
        );
        assert!((centroid(&body) - turn.point(Vec3([23.5 / 9.0, 1.0, 2.5]))).length() < 1e-6);
        assert!((surface_area(&body) - (18.0 + 54.0)).abs() < 1e-6);
    }
}

#[test]
fn headroom_is_measured_from_the_tread_under_the_obstacle() {
    let steps = joined(&[0.0, 1.0, 2.0].map(|at| block([at * 0.3, 0.0, 0.0], [0.9, 1.0, 0.2 * (at + 1.0)])));
    let beam = block([0.35, -1.0, 2.2], [0.55, 2.0, 2.5]);
    assert!((headroom(&steps, &beam, &effort()) - 1.8).abs() < 1e-9);
    assert_eq!(headroom(&steps, &block([0.0, 1.0, 0.0], [1.0, 1.2, 3.0]), &effort()), f64::INFINITY);
    assert_eq!(headroom(&steps, &block([0.0, 0.0, -0.2], [1.0, 1.0, 0.0]), &effort()), f64::INFINITY);
    assert!(clashes(&above(&steps, 1.9, &effort()), &beam, TOLERANCE, &effort()));
    assert!(!clashes(&above(&steps, 1.8, &effort()), &beam, TOLERANCE, &effort()));
}

#[test]
fn a_query_ends_when_its_effort_is_spent() {
    let (a, b) = (circle(1.0, 2000, 0.0).prism(0.0, 1.0), circle(1.0, 1999, 0.1).prism(0.999, 2.0));
    let effort = Effort::new(10_000);
    clashes(&a, &b, TOLERANCE, &effort);
    assert!(effort.is_spent() && effort.steps() < 30_000, "{}", effort.steps());
}
