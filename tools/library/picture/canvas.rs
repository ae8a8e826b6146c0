//! Finds, for each pixel, the nearest surface of the elements that are drawn.

use rulevm_stdlib::shapes::{Bounds, Vec3};

use super::camera::{ASPECT_RATIO, Camera, Plane, half_height};
use crate::scene::Element;

/// The nearest that anything is drawn, as a share of the distance to the motif.
const NEAR: f64 = 0.01;
/// Where the light comes from, as the camera sees it: above and left of the viewer.
const LIGHT: Vec3 = Vec3([-0.36, 0.72, -0.593]);

#[derive(Clone, Copy, Default)]
pub(super) struct Pixel {
    /// One over the depth, which is linear across a triangle. It is 0 where nothing is drawn.
    pub nearness: f32,
    /// What the caller drew it as.
    pub label: u32,
    /// How directly the light falls on it.
    pub light: u8,
}

pub(super) struct Canvas {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Pixel>,
    camera: Camera,
    /// Pixels for each unit of the view at a depth of one.
    scale: f64,
    /// The caller's planes and the sides of the view, as the camera sees them.
    planes: Vec<Plane>,
    /// How many of them are the caller's.
    cuts: usize,
    /// While a solid that is cut is drawn: each pixel, once for each of its surfaces there.
    crossings: Option<Vec<u32>>,
}

impl Canvas {
    pub fn new(height: usize, camera: &Camera, cuts: &[Plane]) -> Self {
        let (width, slope) = ((height as f64 * ASPECT_RATIO).round() as usize, half_height());
        let near = Plane { point: Vec3::Z * (camera.distance * NEAR), normal: Vec3::Z * -1.0 };
        let sides = [-1.0, 1.0].into_iter().flat_map(|side| {
            [[side, 0.0, -slope * ASPECT_RATIO], [0.0, side, -slope]]
                .map(|normal| Plane { point: Vec3::ZERO, normal: Vec3(normal) })
        });
        let planes = cuts.iter().map(|cut| camera.sees_plane(cut)).chain([near]).chain(sides).collect();
        let (pixels, scale) = (vec![Pixel::default(); width * height], height as f64 / 2.0 / slope);
        Self { width, height, pixels, camera: *camera, scale, planes, cuts: cuts.len(), crossings: None }
    }

    /// Where a point is on the canvas, and its nearness.
    pub fn place(&self, point: Vec3) -> [f64; 3] {
        self.project(self.camera.sees(point))
    }

    /// About how many pixels a box spans.
    pub fn span(&self, bounds: Bounds) -> f64 {
        let depth = self.camera.sees(bounds.centre())[2] - bounds.size().length() / 2.0;
        bounds.size().length() * self.scale / depth.max(self.camera.distance * NEAR)
    }

    /// Leaves out each part that has more than `detail` triangles for each pixel of its box.
    pub fn draw(&mut self, element: &Element, label: u32, detail: f64) {
        if self.planes_through(element.body.bounds()).is_none() {
            return;
        }
        let (mut polygon, mut spare) = (Vec::new(), Vec::new());
        for part in element.body.parts() {
            let envelope = part.envelope();
            if part.mesh.triangles().len() as f64 > detail * self.span(envelope).powi(2) {
                continue;
            }
            let Some(planes) = self.planes_through(envelope) else { continue };
            let points: Vec<Vec3> = part.points().map(|point| self.camera.sees(point)).collect();
            let is_cut = |cut: &Plane| points.iter().any(|&point| cut.height(point) > 0.0);
            self.crossings =
                (part.mesh.is_closed() && self.planes[..self.cuts].iter().any(is_cut)).then(Vec::new);
            for triangle in part.mesh.triangles() {
                let [a, b, c] = triangle.map(|corner| points[corner as usize]);
                let Some(normal) = (b - a).cross(c - a).unit() else { continue };
                // Either side of a surface may show, since many meshes are open or inside out.
                let facing = normal.dot(LIGHT) * -normal.dot(a).signum();
                let light = ((facing + 1.0) * 127.0) as u8;
                polygon.clear();
                polygon.extend([a, b, c]);
                for plane in &planes {
                    clip(&polygon, plane, &mut spare);
                    std::mem::swap(&mut polygon, &mut spare);
                }
                for corner in 2..polygon.len() {
                    let corners = [0, corner - 1, corner].map(|at| self.project(polygon[at]));
                    self.fill(corners, Pixel { nearness: 0.0, label, light });
                }
            }
            self.close_cut(label);
        }
    }

    /// A line of sight that crosses what is left of a solid an odd number of times has entered it through a cut.
    fn close_cut(&mut self, label: u32) {
        let Some(mut crossings) = self.crossings.take() else { return };
        crossings.sort_unstable();
        for at in crossings.chunk_by(u32::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0] as usize) {
            let x = (at % self.width) as f64 + 0.5 - self.width as f64 / 2.0;
            let y = self.height as f64 / 2.0 - (at / self.width) as f64 - 0.5;
            let sight = Vec3([x / self.scale, y / self.scale, 1.0]);
            let passed = self.planes[..self.cuts].iter().filter(|cut| cut.height(Vec3::ZERO) > 0.0);
            let nearness =
                passed.map(|cut| sight.dot(cut.normal) / cut.point.dot(cut.normal)).reduce(f64::min);
            if let Some(nearness) = nearness.map(|it| it as f32).filter(|&it| it > self.pixels[at].nearness) {
                self.pixels[at] = Pixel { nearness, label, light: 0 };
            }
        }
    }

    fn project(&self, seen: Vec3) -> [f64; 3] {
        let nearness = seen[2].recip();
        let (x, y) = (seen[0] * nearness * self.scale, seen[1] * nearness * self.scale);
        [self.width as f64 / 2.0 + x, self.height as f64 / 2.0 - y, nearness]
    }

    /// The planes that cut a box, or none if one of them takes all of it away.
    fn planes_through(&self, bounds: Bounds) -> Option<Vec<Plane>> {
        let (corners, mut planes) = (bounds.corners().map(|corner| self.camera.sees(corner)), Vec::new());
        for plane in &self.planes {
            match corners.iter().filter(|&&corner| plane.height(corner) > 0.0).count() {
                0 => {}
                8 => return None,
                _ => planes.push(*plane),
            }
        }
        Some(planes)
    }

    /// Fills the pixels whose centres are in a triangle, row by row.
    fn fill(&mut self, mut corners: [[f64; 3]; 3], pixel: Pixel) {
        corners.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let [top, middle, bottom] = corners;
        let from = |at: f64, limit: usize| ((at - 0.5).ceil() as usize).min(limit);
        for row in from(top[1], self.height)..from(bottom[1], self.height) {
            let y = row as f64 + 0.5;
            let cross = |a: [f64; 3], b: [f64; 3]| {
                let share = (y - a[1]) / (b[1] - a[1]);
                (a[0] + (b[0] - a[0]) * share, a[2] + (b[2] - a[2]) * share)
            };
            let (long, short) =
                (cross(top, bottom), if y < middle[1] { cross(top, middle) } else { cross(middle, bottom) });
            let (left, right) = if long.0 < short.0 { (long, short) } else { (short, long) };
            let (start, end) = (from(left.0, self.width), from(right.0, self.width));
            if let Some(crossings) = &mut self.crossings {
                crossings.extend((start..end).map(|column| (row * self.width + column) as u32));
            }
            let step = (right.1 - left.1) / (right.0 - left.0);
            let mut nearness = left.1 + (start as f64 + 0.5 - left.0) * step;
            for held in &mut self.pixels[row * self.width..][start..end.max(start)] {
                if nearness as f32 > held.nearness {
                    *held = Pixel { nearness: nearness as f32, ..pixel };
                }
                nearness += step;
            }
        }
    }
}

/// What a plane leaves of a convex polygon.
fn clip(polygon: &[Vec3], plane: &Plane, kept: &mut Vec<Vec3>) {
    kept.clear();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (plane.height(from), plane.height(to));
        if here <= 0.0 {
            kept.push(from);
        }
        if (here <= 0.0) != (there <= 0.0) {
            kept.push(from.towards(to, here / (here - there)));
        }
    }
}
