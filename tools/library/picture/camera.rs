//! A perspective camera that holds given boxes in view, and the planes that cut a model open.

use std::f64::consts::PI;

use rulevm_stdlib::shapes::{Bounds, Vec3};

/// From top to bottom, in degrees. BCF 2.1 allows 45 to 60.
pub(crate) const FIELD_OF_VIEW: f64 = 45.0;
pub(crate) const ASPECT_RATIO: f64 = 4.0 / 3.0;
/// The first direction to look in, from the south-west. Off the diagonal, the edges of a box do not coincide.
pub(super) const HEADING: f64 = 57.0 * PI / 180.0;
pub(super) const PITCH: f64 = 28.0 * PI / 180.0;
/// How much of the view's height the boxes may take. They take no more of its width, since BCF 2.1 leaves the aspect
/// ratio to the viewer.
const FILLED: f64 = 0.9;
/// The room that is kept around a small element, so that its place can be recognised, in metres: a multiple of its
/// size, up to a limit.
const SURROUNDINGS: (f64, f64) = (3.0, 2.4);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Camera {
    pub position: Vec3,
    pub direction: Vec3,
    pub up: Vec3,
    right: Vec3,
    /// To the middle of what it looks at.
    pub(super) distance: f64,
}

/// Takes away what lies on the side that its normal points to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub point: Vec3,
    pub normal: Vec3,
}

pub(super) fn half_height() -> f64 {
    (FIELD_OF_VIEW / 2.0).to_radians().tan()
}

impl Camera {
    /// For a model of which no body is known: a view of a building's worth of space around the origin.
    pub fn at_origin() -> Self {
        Self::around(&[Bounds::around([Vec3::ZERO]).grown(25.0)], HEADING, PITCH)
    }

    /// Looks down by `pitch` towards the compass direction `heading`, from as near as the boxes allow.
    pub(super) fn around(boxes: &[Bounds], heading: f64, pitch: f64) -> Self {
        let all = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let direction = Vec3::heading(heading) * pitch.cos() - Vec3::Z * pitch.sin();
        let right = Vec3::heading(heading).cross(Vec3::Z);
        let (up, slope) = (right.cross(direction), half_height() * FILLED);
        let corners = || boxes.iter().flat_map(Bounds::corners).map(|corner| corner - all.centre());
        // Along one axis of the picture: the offset that centres the corners, and how far back they then all fit.
        let fit = |axis: Vec3| {
            let reach = |side: f64| {
                let past = |corner: Vec3| side * corner.dot(axis) - slope * corner.dot(direction);
                corners().map(past).fold(f64::MIN, f64::max)
            };
            let (high, low) = (reach(1.0), reach(-1.0));
            (axis * ((high - low) / 2.0), (high + low) / 2.0 / slope)
        };
        let ((across, wide), (upwards, tall)) = (fit(right), fit(up));
        let room = (all.size().length() * SURROUNDINGS.0).clamp(0.01, SURROUNDINGS.1);
        let distance = wide.max(tall).max(room / slope);
        Self {
            position: all.centre() + across + upwards - direction * distance,
            direction,
            up,
            right,
            distance,
        }
    }

    /// To the right, upwards and ahead of the camera.
    pub(super) fn sees(&self, point: Vec3) -> Vec3 {
        let offset = point - self.position;
        Vec3([offset.dot(self.right), offset.dot(self.up), offset.dot(self.direction)])
    }

    /// The same plane in the coordinates of [`Camera::sees`].
    pub(super) fn sees_plane(&self, plane: &Plane) -> Plane {
        let normal = Vec3([self.right, self.up, self.direction].map(|axis| plane.normal.dot(axis)));
        Plane { point: self.sees(plane.point), normal }
    }
}

impl Plane {
    /// Positive for what is taken away.
    pub(super) fn height(&self, point: Vec3) -> f64 {
        (point - self.point).dot(self.normal)
    }
}
