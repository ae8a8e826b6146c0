//! Pictures of a few elements in their model, drawn without a GPU.

mod camera;
mod canvas;
mod paint;
mod viewpoint;

use rulevm_stdlib::shapes::{Bounds, Vec3};

pub(crate) use camera::{ASPECT_RATIO, Camera, FIELD_OF_VIEW, Plane};
pub(crate) use viewpoint::Viewpoint;

use crate::scene::{Element, Kind};

/// Red for subjects and blue for sites, as in the HTML report.
pub(crate) const COLORS: [[u8; 3]; 2] = [[0xe5, 0x38, 0x2b], [0x1f, 0x6f, 0xeb]];

/// In metres.
const AROUND_CONTACT: f64 = 0.25;

/// What a picture is about.
pub(crate) struct Motif<'a> {
    /// Each with its position in [`COLORS`].
    marked: Vec<(&'a Element, usize)>,
    others: Vec<&'a Element>,
    /// Where two of the marked elements meet.
    contacts: Vec<Vec3>,
    /// The part of them to look at, if not all.
    focus: Option<Bounds>,
}

impl<'a> Motif<'a> {
    /// Elements come with their colour, if they are marked.
    pub fn new(elements: impl Iterator<Item = (&'a Element, Option<usize>)>, contacts: Vec<Vec3>) -> Self {
        let mut motif = Self { marked: Vec::new(), others: Vec::new(), contacts, focus: None };
        for (element, color) in elements {
            match color {
                Some(color) => motif.marked.push((element, color)),
                None if element.kind == Kind::Built => motif.others.push(element),
                None => {}
            }
        }
        motif
    }

    pub fn has_marked(&self) -> bool {
        !self.marked.is_empty()
    }

    pub fn marks_only_built(&self) -> bool {
        self.has_marked() && self.marked.iter().all(|(element, _)| element.kind == Kind::Built)
    }

    /// Looks only at where the elements meet, if they do.
    pub fn close_up(self) -> Self {
        let focus = self.contacts.first().map(|&contact| Bounds::around([contact]).grown(AROUND_CONTACT));
        Self { focus, ..self }
    }

    /// About how many metres a picture of it spans.
    pub fn size(&self) -> f64 {
        self.plain_viewpoint().map_or(0.0, |viewpoint| viewpoint.camera.distance)
    }

    /// The boxes that must be in view: those of the marked elements, or of all if there are none.
    fn boxes(&self) -> Vec<Bounds> {
        match self.focus {
            Some(focus) => vec![focus],
            None if self.has_marked() => {
                self.marked.iter().map(|(element, _)| element.body.bounds()).collect()
            }
            None => self.others.iter().map(|element| element.body.bounds()).collect(),
        }
    }
}
