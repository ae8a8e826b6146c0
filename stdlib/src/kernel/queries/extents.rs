//! Measures of one body: its surface, its centre and the boxes around it.

use super::triangle::{area, middle};
use crate::kernel::{Body, Bounds, Mesh, Part, Transform, Vec3};

pub(crate) fn surface_area(body: &Body) -> f64 {
    body.parts().iter().flat_map(Part::faces).map(area).sum()
}

/// The centre of gravity of the volume, or of the surface where there is no volume.
pub(crate) fn centroid(body: &Body) -> Vec3 {
    let apex = body.bounds().centre();
    let has_volume = body.volume().is_some_and(|volume| volume > 1e-12);
    let (mut moment, mut total) = (Vec3::ZERO, 0.0);
    for face in body.parts().iter().flat_map(Part::faces) {
        let face @ [a, b, c] = face.map(|corner| corner - apex);
        let (weight, share) = if has_volume { (a.dot(b.cross(c)), 0.75) } else { (area(face), 1.0) };
        (moment, total) = (moment + middle(&face) * (weight * share), total + weight);
    }
    if total > 0.0 { apex + moment * total.recip() } else { apex }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OrientedBox {
    pub centre: Vec3,
    /// Unit vectors.
    pub axes: [Vec3; 3],
    pub size: Vec3,
}

impl OrientedBox {
    /// The least box along three directions. There is none if they lie in one plane.
    pub fn along(body: &Body, axes: [Vec3; 3]) -> Option<OrientedBox> {
        let axes = [axes[0].unit()?, axes[1].unit()?, axes[2].unit()?];
        let frame = Transform { axes, origin: body.bounds().centre() };
        let back = Transform { origin: Vec3::ZERO, ..frame }.inverse()?;
        let points = body.parts().iter().flat_map(Part::points);
        let bounds = Bounds::around(points.map(|point| back.vector(point - frame.origin)));
        Some(OrientedBox { centre: frame.point(bounds.centre()), axes, size: bounds.size() })
    }

    /// The upright box with the least area in plan. Its first axis is the longer of the level ones.
    pub fn upright(body: &Body) -> Option<OrientedBox> {
        let origin = body.bounds().centre();
        let points = body.parts().iter().flat_map(Part::points).map(|point| point - origin);
        let hull = hull(points.map(|point| Vec3::plan(point[0], point[1])).collect());
        let heading = longer_side(&hull).unwrap_or(Vec3::X);
        let is_backwards = if heading[0].abs() > 1e-9 { heading[0] < 0.0 } else { heading[1] < 0.0 };
        let x = heading * if is_backwards { -1.0 } else { 1.0 };
        OrientedBox::along(body, [x, Vec3::Z.cross(x), Vec3::Z])
    }

    pub fn body(&self) -> Body {
        let mesh = Mesh::cuboid(Bounds { min: self.size * -0.5, max: self.size * 0.5 });
        Body::new(vec![Part::new(mesh, Transform { axes: self.axes, origin: self.centre })])
    }
}

/// The convex hull of points in plan, anticlockwise.
fn hull(mut points: Vec<Vec3>) -> Vec<Vec3> {
    // Rounded, so that corners above each other are one, and make no edge that points anywhere.
    points.iter_mut().for_each(|point| point.0 = point.0.map(|at| (at * 1e7).round() / 1e7 + 0.0));
    points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    points.dedup();
    let chain = |points: &mut dyn Iterator<Item = &Vec3>| {
        let mut chain = Vec::<Vec3>::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if (b - a).cross(point - a)[2] <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}

/// The direction of the longer side of the least rectangle around a hull, by rotating calipers.
fn longer_side(hull: &[Vec3]) -> Option<Vec3> {
    let corner = |at: usize| hull[at % hull.len()];
    let (mut touching, mut best) = ([0; 3], None::<(f64, Vec3)>);
    for at in 0..hull.len() {
        let along = (corner(at + 1) - corner(at)).unit()?;
        let across = Vec3::Z.cross(along);
        let mut least = at;
        for (touching, direction) in touching.iter_mut().zip([along, across, along * -1.0]) {
            *touching = least.max(*touching);
            while *touching < at + hull.len()
                && (corner(*touching + 1) - corner(*touching)).dot(direction) > 0.0
            {
                *touching += 1;
            }
            least = *touching;
        }
        let length = (corner(touching[0]) - corner(touching[2])).dot(along);
        let width = (corner(touching[1]) - corner(at)).dot(across);
        // The sides settle a tie, as between the two least rectangles around a right triangle.
        let score = length * width + 1e-4 * (length + width).powi(2);
        if best.is_none_or(|best| score < best.0) {
            best = Some((score, if length >= width { along } else { across }));
        }
    }
    best.map(|best| best.1)
}
