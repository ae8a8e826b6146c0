//! Whether a point is inside a solid.
//!
//! Closed parts count the crossings of one ray. Real meshes are often open by a crack or a missing cap, and their
//! triangles may face either way, so for those several lines vote. A sheet has no inside.

use super::CONTACT;
use super::solid::Solid;
use crate::kernel::{Bounds, Vec3};

/// No model's edges run this way, so a ray meets none exactly.
pub(super) const SKEW: Vec3 = Vec3([0.538_516_480_713, 0.331_662_479_035, 0.774_596_669_241]);

/// Near the three axes and the four diagonals.
const VOTERS: [Vec3; 7] = [
    Vec3([1.0, 0.031_731, 0.057_113]),
    Vec3([0.043_913, 1.0, -0.029_371]),
    Vec3([-0.037_117, 0.051_319, 1.0]),
    Vec3([1.0, 0.931_713, 1.071_931]),
    Vec3([-1.0, 1.053_171, 0.947_317]),
    Vec3([0.961_373, -1.0, 1.039_713]),
    Vec3([1.047_131, 0.973_917, -1.0]),
];
/// How many lines may leave through a hole.
const DISSENT: usize = 2;

impl Solid<'_> {
    pub fn holds(&self, point: Vec3) -> bool {
        self.windings(point, SKEW, 0.0)[0] > 0
    }

    /// How many parts hold the points just behind and just in front of a point on a surface.
    pub fn around(&self, point: Vec3, normal: Vec3) -> [i32; 2] {
        self.windings(point, normal + SKEW * 0.013_7, CONTACT)
    }

    fn windings(&self, point: Vec3, direction: Vec3, step: f64) -> [i32; 2] {
        // The middle of one triangle is often right on an edge of another.
        let point = point + Vec3([SKEW[2], -SKEW[0], SKEW[1]]) * 1e-7;
        let spot = Bounds { min: point, max: point }.grown(2.0 * step);
        let mut windings = [0; 2];
        if !spot.meets(&self.bounds) {
            return windings;
        }
        self.meetings([point, direction], [-step, f64::INFINITY], (&spot, true), |met| {
            let sign = if met.is_leaving { 1 } else { -1 };
            windings[0] += sign;
            windings[1] += if met.along > step { sign } else { 0 };
        });
        // A shell that is inside out within a larger mesh still has an inside.
        windings = windings.map(i32::abs);
        if self.has_open_part {
            let (behind, mut is_on_surface) = (self.is_surrounded(point - direction * step), false);
            if step > 0.0 {
                self.meetings([point, direction], [-step, step], (&spot, false), |_| is_on_surface = true);
            }
            windings[0] += i32::from(behind);
            windings[1] +=
                i32::from(if is_on_surface { self.is_surrounded(point + direction * step) } else { behind });
        }
        windings
    }

    fn is_surrounded(&self, point: Vec3) -> bool {
        let is_between = |direction: Vec3| {
            let (mut behind, mut ahead) = (0, 0);
            let line = [f64::NEG_INFINITY, f64::INFINITY];
            self.meetings([point, direction], line, (&self.bounds, false), |met| {
                *(if met.along < 0.0 { &mut behind } else { &mut ahead }) += 1;
            });
            behind % 2 == 1 && ahead % 2 == 1
        };
        let (mut ayes, mut noes) = (0, if self.open_bounds.contains(point) { 0 } else { VOTERS.len() });
        while noes <= DISSENT && ayes < VOTERS.len() - DISSENT {
            if is_between(VOTERS[ayes + noes]) { ayes += 1 } else { noes += 1 }
        }
        noes <= DISSENT
    }
}
