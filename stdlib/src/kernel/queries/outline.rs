//! Areas in plan: the shadow of a body, and what can be made of such areas.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle};

use super::IN_PLANE;
use crate::kernel::{Body, Mesh, Part, Transform, Vec3};

pub(crate) type Ring = Vec<[f64; 2]>;

/// Rings that run anticlockwise around areas, and clockwise around their holes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline(pub Vec<Ring>);

fn sides(ring: &Ring) -> impl Iterator<Item = [Vec3; 2]> {
    let corner = |at: usize| Vec3::plan(ring[at][0] - ring[0][0], ring[at][1] - ring[0][1]);
    (0..ring.len()).map(move |at| [corner(at), corner((at + 1) % ring.len())])
}

/// Negative for a ring that runs clockwise.
pub(crate) fn signed_area(ring: &Ring) -> f64 {
    sides(ring).map(|[a, b]| a.cross(b)[2]).sum::<f64>() / 2.0
}

fn perimeter(ring: &Ring) -> f64 {
    sides(ring).map(|[a, b]| (b - a).length()).sum()
}

impl Outline {
    /// What a body covers, seen from above.
    pub fn of(body: &Body) -> Outline {
        let mut shadows = Vec::new();
        for part in body.parts() {
            for [a, b, c] in part.faces() {
                let up = (b - a).cross(c - a)[2];
                // The faces of a closed mesh that look down lie under those that look up.
                if up > 1e-12 || (up < -1e-12 && !part.mesh.is_closed()) {
                    shadows.push(
                        (if up > 0.0 { [a, b, c] } else { [a, c, b] }).map(|at| [at[0], at[1]]).to_vec(),
                    );
                }
            }
        }
        Outline(shadows).merged()
    }

    /// The same area with no rings that cross or overlap.
    pub fn merged(&self) -> Outline {
        Outline::cleaned(self.0.simplify_shape_as::<i64>(FillRule::NonZero))
    }

    pub fn common(&self, other: &Outline) -> Outline {
        Outline::cleaned(self.0.overlay_as::<i64>(&other.0, OverlayRule::Intersect, FillRule::NonZero))
    }

    pub fn without(&self, other: &Outline) -> Outline {
        Outline::cleaned(self.0.overlay_as::<i64>(&other.0, OverlayRule::Difference, FillRule::NonZero))
    }

    /// Larger by a margin on every side, or smaller for a negative one. Square corners stay square.
    pub fn grown(&self, margin: f64) -> Outline {
        if margin == 0.0 || self.0.is_empty() {
            return self.clone();
        }
        Outline::cleaned(self.0.outline_as::<i64>(&OutlineStyle::new(margin).line_join(LineJoin::Miter(1.0))))
    }

    /// Without the cracks that rounding leaves between triangles.
    fn cleaned(shapes: Vec<Vec<Ring>>) -> Outline {
        let is_wide = |ring: &Ring| signed_area(ring).abs() > IN_PLANE * perimeter(ring);
        Outline(shapes.into_iter().flatten().filter(is_wide).collect())
    }

    pub fn area(&self) -> f64 {
        self.0.iter().map(signed_area).fold(0.0, |sum, area| sum + area)
    }

    pub fn perimeter(&self) -> f64 {
        self.0.iter().map(perimeter).fold(0.0, |sum, length| sum + length)
    }

    pub fn corner_count(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// The separate areas, each with its holes.
    pub fn regions(&self) -> Vec<Outline> {
        let shapes = self.0.simplify_shape_as::<i64>(FillRule::NonZero).into_iter();
        shapes.map(|rings| Outline::cleaned(vec![rings])).filter(|region| !region.0.is_empty()).collect()
    }

    /// The body that it sweeps between two heights.
    pub fn prism(&self, bottom: f64, top: f64) -> Body {
        let part = |Outline(rings): Outline| {
            let [x, y] = rings[0][0];
            let corners: Ring = rings.iter().flatten().map(|corner| [corner[0] - x, corner[1] - y]).collect();
            let ends: Vec<u32> = rings
                .iter()
                .scan(0, |end, ring| {
                    *end += ring.len() as u32;
                    Some(*end)
                })
                .collect();
            let mut cap = Vec::<u32>::new();
            earcut::Earcut::new().earcut(corners.iter().copied(), &ends[..ends.len() - 1], &mut cap);
            let (count, mut triangles) = (corners.len() as u32, Vec::new());
            for triangle in cap.chunks_exact(3) {
                let [a, b, c] = [triangle[0], triangle[1], triangle[2]];
                let is_up = signed_area(&[a, b, c].map(|at| corners[at as usize]).to_vec()) > 0.0;
                let [a, b, c] = if is_up { [a, b, c] } else { [a, c, b] };
                triangles.extend([[a, c, b], [a + count, b + count, c + count]]);
            }
            for (start, &end) in std::iter::once(0).chain(ends.iter().copied()).zip(&ends) {
                for (a, b) in (start..end).zip((start + 1..end).chain([start])) {
                    triangles.extend([[a, b, b + count], [a, b + count, a + count]]);
                }
            }
            let level = |z: f64| corners.iter().map(move |&[x, y]| Vec3([x, y, z]));
            let mesh =
                Mesh::closed(level(bottom.min(top)).chain(level(bottom.max(top))).collect(), triangles);
            Part::new(mesh, Transform::translation(Vec3::plan(x, y)))
        };
        Body::new(self.regions().into_iter().map(part).collect())
    }
}
