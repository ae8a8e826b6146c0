//! Chooses where to look from, and what to cut away, by drawing small trial pictures.
//!
//! Other programs draw walls and floors solid, so a camera alone would often show the outside of a building.

use std::f64::consts::{FRAC_PI_2, PI};

use rulevm_stdlib::shapes::{Bounds, Vec3};

use super::Motif;
use super::camera::{Camera, HEADING, PITCH, Plane};
use super::canvas::Canvas;

const TRIAL_HEIGHT: usize = 90;
/// The triangles for each pixel above which a part is too fine to hide anything in a trial.
const TRIAL_DETAIL: f64 = 1.0;
/// For looking into a storey that is cut open.
const STEEP_PITCH: f64 = 45.0 * PI / 180.0;
/// Each further cut must show this much more of the marked elements.
const WORTH_A_CUT: f64 = 1.3;
/// With this share of them in plain view, no further cut is tried.
const PLAIN: f64 = 0.8;
/// Between a cut and the side of the marked elements' box, in metres.
const CLEARANCE: f64 = 0.005;
/// In metres.
const TALL: f64 = 1.0;
/// Surfaces whose depths differ by less than this share coincide.
pub(super) const FLUSH: f32 = 1.0005;

#[derive(Clone, Debug)]
pub(crate) struct Viewpoint {
    pub camera: Camera,
    pub cuts: Vec<Plane>,
}

impl Motif<'_> {
    /// A view of all the marked elements, whatever may stand before them. An empty scene has none.
    pub fn plain_viewpoint(&self) -> Option<Viewpoint> {
        let boxes = Some(self.boxes()).filter(|boxes| !boxes.is_empty())?;
        Some(Viewpoint { camera: Camera::around(&boxes, HEADING, PITCH), cuts: Vec::new() })
    }

    /// The view that shows most of the marked elements, with as few cuts as will do.
    pub fn best_viewpoint(&self) -> Option<Viewpoint> {
        let (mut best, boxes) = (self.plain_viewpoint()?, self.boxes());
        let all = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let mut most = (0.0, 0.0);
        for cut_count in (0..=2).take_while(|_| self.has_marked()) {
            let needed = most.0 * WORTH_A_CUT;
            for turn in 0..4 {
                let heading = HEADING + f64::from(turn) * FRAC_PI_2;
                let camera =
                    Camera::around(&boxes, heading, if cut_count == 1 { STEEP_PITCH } else { PITCH });
                let cuts = [above(all), before(all, heading)][..cut_count].to_vec();
                let trial = Viewpoint { camera, cuts };
                let (shown, share) = self.visibility(&trial);
                // A later direction must be clearly better, so that like elements are seen from one side.
                if shown > needed && shown > most.0 * 1.1 {
                    (best, most) = (trial, (shown, share));
                }
            }
            if most.1 >= PLAIN {
                break;
            }
        }
        if self.has_marked() && most.0 == 0.0 {
            // They are too small for a trial to see, or inside something else.
            best.cuts.push(above(all));
        }
        Some(best)
    }

    /// How many pixels of the marked elements are in plain view, and which share of them that is.
    fn visibility(&self, viewpoint: &Viewpoint) -> (f64, f64) {
        let canvas = |cuts| Canvas::new(TRIAL_HEIGHT, &viewpoint.camera, cuts);
        let (mut marked, mut others) = (canvas(&[]), canvas(&viewpoint.cuts));
        self.marked.iter().for_each(|(element, _)| marked.draw(element, 0, f64::INFINITY));
        self.others.iter().for_each(|element| others.draw(element, 0, TRIAL_DETAIL));
        let pairs = || marked.pixels.iter().zip(&others.pixels).filter(|(own, _)| own.nearness > 0.0);
        let shown = pairs().filter(|(own, other)| own.nearness * FLUSH >= other.nearness).count() as f64;
        (shown, shown / pairs().count().max(1) as f64)
    }
}

/// Just below the top of what is tall, which also takes away the floor that lies on it. Otherwise just above.
fn above(all: Bounds) -> Plane {
    let offset = if all.size()[2] > TALL { -CLEARANCE } else { CLEARANCE };
    let centre = all.centre();
    Plane { point: Vec3([centre[0], centre[1], all.max[2] + offset]), normal: Vec3::Z }
}

/// Upright, and along the broader of the box's near sides, since most buildings follow the axes.
fn before(all: Bounds, heading: f64) -> Plane {
    let (back, size) = (Vec3::heading(heading) * -1.0, all.size());
    let axis = usize::from(size[0] * back[1].abs() > size[1] * back[0].abs());
    let normal = [Vec3::X, Vec3::Y][axis] * back[axis].signum();
    Plane { point: all.centre() + normal * (size[axis] / 2.0 + CLEARANCE), normal }
}
