//! Bodies: meshes in their places.

use std::sync::Arc;

use super::{Bounds, Mesh, Transform, Vec3};

/// A mesh in a place. The transform may scale unevenly, and where it mirrors, the triangles run the other way.
#[derive(Clone, Debug)]
pub struct Part {
    pub mesh: Arc<Mesh>,
    pub transform: Transform,
}

impl Part {
    pub fn new(mesh: Mesh, transform: Transform) -> Part {
        Part { mesh: Arc::new(mesh), transform }
    }

    /// The same mesh, moved on by another transform.
    pub fn placed(&self, transform: &Transform) -> Part {
        Part { mesh: self.mesh.clone(), transform: *transform * self.transform }
    }

    pub fn points(&self) -> impl ExactSizeIterator<Item = Vec3> {
        self.mesh.points().iter().map(|&point| self.transform.point(point))
    }

    /// The corners of each triangle in place, anticlockwise from outside even in a mirror image.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = [Vec3; 3]> {
        let is_mirroring = self.transform.is_mirroring();
        let place = move |[a, b, c]: [Vec3; 3]| if is_mirroring { [a, c, b] } else { [a, b, c] };
        self.mesh.faces().map(move |face| place(face).map(|corner| self.transform.point(corner)))
    }

    /// The least box around it.
    pub fn bounds(&self) -> Bounds {
        let is_straight = |axis: &Vec3| axis.0.iter().filter(|&&share| share != 0.0).count() <= 1;
        if self.transform.axes.iter().all(is_straight) {
            self.envelope()
        } else {
            Bounds::around(self.points())
        }
    }

    /// A box around it that is found without looking at its points.
    pub fn envelope(&self) -> Bounds {
        self.mesh.bounds().transformed(&self.transform)
    }

    /// An open mesh has none.
    pub fn volume(&self) -> Option<f64> {
        Some(self.mesh.volume()? * self.transform.determinant().abs())
    }
}

/// The space that any of its parts takes. Parts may touch or overlap.
#[derive(Clone, Debug)]
pub struct Body {
    parts: Vec<Part>,
    bounds: Bounds,
}

impl Body {
    pub fn new(parts: Vec<Part>) -> Body {
        Body { bounds: parts.iter().map(Part::bounds).fold(Bounds::EMPTY, Bounds::union), parts }
    }

    #[inline]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The least box around it.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn is_closed(&self) -> bool {
        self.parts.iter().all(|part| part.mesh.is_closed())
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.mesh.triangles().len()).sum()
    }

    /// The sum of the parts' volumes. A body with an open part has none.
    pub fn volume(&self) -> Option<f64> {
        self.parts.iter().map(Part::volume).sum()
    }
}
