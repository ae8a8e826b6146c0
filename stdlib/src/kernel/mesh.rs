//! Triangle meshes, in coordinates of their own near the origin.

use std::any::Any;
use std::sync::OnceLock;

use super::{Bounds, Vec3};

/// Triangles over shared points. Every point is a corner of some triangle.
#[derive(Debug)]
pub struct Mesh {
    points: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    is_closed: bool,
    bounds: Bounds,
    volume: f64,
    index: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Mesh {
    /// A mesh that its maker knows to be closed. It is turned inside out if its triangles face inwards.
    pub fn closed(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Mesh {
        let mut mesh = Mesh { is_closed: true, ..Mesh::open(points, triangles) };
        let centre = mesh.bounds.centre();
        let cone = |[a, b, c]: [Vec3; 3]| (a - centre).dot((b - a).cross(c - a));
        let volume = mesh.faces().map(cone).sum::<f64>() / 6.0;
        if volume < 0.0 {
            mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        Mesh { volume: volume.abs(), ..mesh }
    }

    /// A surface without an inside.
    pub fn open(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Mesh {
        let bounds = Bounds::around(points.iter().copied());
        Mesh { points, triangles, is_closed: false, bounds, volume: 0.0, index: OnceLock::new() }
    }

    pub fn cuboid(bounds: Bounds) -> Mesh {
        let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        let triangles = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        Mesh::closed(bounds.corners().into(), triangles.collect())
    }

    pub fn shifted(mut self, by: Vec3) -> Mesh {
        self.points.iter_mut().for_each(|point| *point = *point + by);
        let bounds = Bounds { min: self.bounds.min + by, max: self.bounds.max + by };
        Mesh { bounds, index: OnceLock::new(), ..self }
    }

    #[inline]
    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    /// Positions in [`Mesh::points`]. In a closed mesh they run anticlockwise, seen from outside.
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The corners of each triangle. Some may have no area.
    #[inline]
    pub fn faces(&self) -> impl ExactSizeIterator<Item = [Vec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|corner| self.points[corner as usize]))
    }

    /// Whether it has an inside: every edge is run through as often in one direction as in the other. Shells may
    /// touch, overlap or be hollows of each other.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// An open mesh has none.
    pub fn volume(&self) -> Option<f64> {
        self.is_closed.then_some(self.volume)
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of::<Mesh>() + size_of_val(&self.points[..]) + size_of_val(&self.triangles[..])
    }

    /// The search structure that all placed copies of the mesh share, made on first use.
    ///
    /// # Panics
    ///
    /// If an index of another type was made before.
    #[expect(clippy::should_implement_trait, reason = "it is a search index, not a subscript")]
    pub fn index<T: Any + Send + Sync>(&self, make: impl FnOnce(&Mesh) -> T) -> &T {
        self.index.get_or_init(|| Box::new(make(self))).downcast_ref().expect("a mesh has one kind of index")
    }
}
