//! A body made ready for searches: a tree over its parts, above the tree that each mesh shares with its copies.

use std::cell::Cell;

use smallvec::SmallVec;

use super::Effort;
use super::tree::{Below, Line, Tree, separation};
use super::triangle::{Triangle, around, meeting, nearest_point};
use crate::kernel::{Body, Bounds, Mesh, Transform, Vec3};

/// Its coordinates start from a point nearby, since map coordinates leave too few digits for thin triangles.
pub(super) struct Solid<'a> {
    parts: Vec<Placed<'a>>,
    tree: Tree,
    pub bounds: Bounds,
    pub has_open_part: bool,
    /// Around the open parts.
    pub open_bounds: Bounds,
    pub effort: &'a Effort,
}

struct Placed<'a> {
    mesh: &'a Mesh,
    transform: Transform,
    inverse: Option<Transform>,
    is_mirroring: bool,
    /// Whether distances are the same in the mesh's own coordinates.
    is_rigid: bool,
    bounds: Bounds,
}

/// A node of the tree of parts, or of one part's tree, with its box in place.
#[derive(Clone, Copy)]
pub(super) struct Branch<'a> {
    part: Option<(u32, &'a Tree)>,
    node: u32,
    pub bounds: Bounds,
}

pub(super) enum Opened<'a> {
    Branches([Branch<'a>; 2]),
    Triangles(SmallVec<[Triangle; 4]>),
}

#[derive(Clone, Copy)]
pub(super) struct Nearest {
    pub distance: f64,
    pub triangle: Triangle,
}

/// Where a line meets a triangle.
pub(super) struct Meeting {
    pub along: f64,
    pub is_leaving: bool,
}

/// Two bodies from a common origin, which is given too. It does not depend on their order.
pub(super) fn pair<'a>(a: &'a Body, b: &'a Body, effort: &'a Effort) -> ([Solid<'a>; 2], Vec3) {
    let origin = a.bounds().min.zip(b.bounds().min, f64::max);
    ([a, b].map(|body| Solid::new(body, origin, effort)), origin)
}

impl Placed<'_> {
    #[inline(always)]
    fn local(&self, triangle: u32) -> Triangle {
        let ([a, b, c], points) = (self.mesh.triangles()[triangle as usize], self.mesh.points());
        let (b, c) = if self.is_mirroring { (c, b) } else { (b, c) };
        [points[a as usize], points[b as usize], points[c as usize]]
    }

    #[inline(always)]
    fn triangle(&self, triangle: u32) -> Triangle {
        let [a, b, c] = self.local(triangle);
        [self.transform.point(a), self.transform.point(b), self.transform.point(c)]
    }
}

/// The box around a box's image.
#[inline]
fn image(bounds: &Bounds, transform: &Transform) -> Bounds {
    let (centre, half) = (transform.point(bounds.centre()), bounds.size() * 0.5);
    let along = |axis: usize| transform.axes[axis].zip(Vec3::ZERO, |it, _| it.abs()) * half[axis];
    let reach = along(0) + along(1) + along(2);
    Bounds { min: centre - reach, max: centre + reach }
}

impl<'a> Solid<'a> {
    pub fn new(body: &'a Body, origin: Vec3, effort: &'a Effort) -> Solid<'a> {
        effort.take(4 * body.parts().len());
        let parts = body.parts().iter().filter(|part| !part.mesh.triangles().is_empty()).map(|part| {
            let transform = Transform { origin: part.transform.origin - origin, ..part.transform };
            let (inverse, is_mirroring) = (transform.inverse(), transform.is_mirroring());
            let bounds = image(&part.mesh.bounds(), &transform);
            let [x, y, z] = transform.axes;
            let slips = [x.square() - 1.0, y.square() - 1.0, z.square() - 1.0, x.dot(y), y.dot(z), z.dot(x)];
            let is_rigid = slips.iter().all(|slip| slip.abs() < 1e-10);
            Placed { mesh: &part.mesh, transform, inverse, is_mirroring, is_rigid, bounds }
        });
        let parts: Vec<_> = parts.collect();
        let tree = Tree::new(&parts.iter().map(|part| part.bounds).collect::<Vec<_>>(), 1);
        let bounds = Bounds { min: body.bounds().min - origin, max: body.bounds().max - origin };
        let open = parts.iter().filter(|part| !part.mesh.is_closed());
        let open_bounds = open.fold(Bounds::EMPTY, |all, part| all.union(part.bounds));
        Solid { parts, tree, bounds, open_bounds, has_open_part: !body.is_closed(), effort }
    }

    /// The directions of the first part's own axes.
    pub fn axes(&self) -> impl Iterator<Item = Vec3> {
        self.parts.iter().take(1).flat_map(|part| part.transform.axes).filter_map(Vec3::unit)
    }

    /// Heights along a direction between which the solid lies.
    pub fn span(&self, direction: Vec3) -> [f64; 2] {
        self.effort.take(self.parts.len());
        self.parts.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], part| {
            let (bounds, transform) = (part.mesh.bounds(), &part.transform);
            let centre = transform.point(bounds.centre()).dot(direction);
            let reach = Vec3(transform.axes.map(|axis| axis.dot(direction).abs())).dot(bounds.size()) / 2.0;
            [low.min(centre - reach), high.max(centre + reach)]
        })
    }

    /// Visits each triangle whose box meets a region, and tells whether its mesh is closed.
    pub fn triangles_in(&self, region: &Bounds, mut visit: impl FnMut(Triangle, bool)) {
        let visit_part = |part: u32| {
            let part = &self.parts[part as usize];
            let local = part.inverse.map_or(part.mesh.bounds(), |inverse| image(region, &inverse));
            let visit_triangle = |at: u32| {
                let triangle = part.triangle(at);
                if self.effort.take(1) && around(triangle).meets(region) {
                    visit(triangle, part.mesh.is_closed());
                }
            };
            Tree::of(part.mesh).visit(self.effort, |bounds| bounds.meets(&local), visit_triangle);
        };
        self.tree.visit(self.effort, |bounds| bounds.meets(region), visit_part);
    }

    /// Visits the places where a line meets the closed or the open parts, between two numbers of steps. Only parts
    /// whose boxes meet `region` count.
    pub fn meetings(
        &self,
        [origin, direction]: [Vec3; 2],
        [first, last]: [f64; 2],
        (region, closed): (&Bounds, bool),
        mut visit: impl FnMut(Meeting),
    ) {
        let visit_part = |part: u32| {
            let part = &self.parts[part as usize];
            let Some(inverse) = part.inverse.filter(|_| part.mesh.is_closed() == closed) else { return };
            let (origin, direction) = (inverse.point(origin), inverse.vector(direction));
            let line = Line::new(origin, direction, [first, last]);
            Tree::of(part.mesh).visit(
                self.effort,
                |bounds| line.meets(bounds),
                |at| {
                    self.effort.take(1);
                    let met = meeting(part.local(at), origin, direction);
                    if let Some((along, is_leaving)) = met.filter(|(along, _)| (first..=last).contains(along))
                    {
                        visit(Meeting { along, is_leaving: is_leaving != part.is_mirroring });
                    }
                },
            );
        };
        let line = Line::new(origin, direction, [first, last]);
        self.tree.visit(
            self.effort,
            |bounds| bounds.meets(region) && (closed || line.meets(bounds)),
            visit_part,
        );
    }

    /// How far it is to the next triangle along a unit vector, if that is within a limit.
    pub fn ahead(&self, origin: Vec3, direction: Vec3, limit: f64) -> Option<f64> {
        let region = Bounds::around([origin, origin + direction * limit]);
        let mut nearest = f64::INFINITY;
        for closed in [true].into_iter().chain(self.has_open_part.then_some(false)) {
            self.meetings([origin, direction], [0.0, limit], (&region, closed), |met| {
                nearest = nearest.min(met.along);
            });
        }
        nearest.is_finite().then_some(nearest)
    }

    pub fn root(&self) -> Branch<'a> {
        Branch { part: None, node: 0, bounds: self.bounds }
    }

    pub fn open(&self, branch: &Branch<'a>) -> Opened<'a> {
        let (position, tree, node) = match branch.part {
            Some((position, tree)) => (position, tree, branch.node),
            None => match self.tree.below(branch.node) {
                Below::Nodes(nodes) => {
                    let branch = |node| Branch { part: None, node, bounds: *self.tree.bounds(node) };
                    return Opened::Branches(nodes.map(branch));
                }
                Below::Items(&[position, ..]) => (position, Tree::of(self.parts[position as usize].mesh), 0),
                Below::Items(_) => return Opened::Triangles(SmallVec::new()),
            },
        };
        let part = &self.parts[position as usize];
        match tree.below(node) {
            Below::Nodes(nodes) => Opened::Branches(nodes.map(|node| Branch {
                part: Some((position, tree)),
                node,
                bounds: image(tree.bounds(node), &part.transform),
            })),
            Below::Items(items) => Opened::Triangles(items.iter().map(|&at| part.triangle(at)).collect()),
        }
    }

    /// The triangle that is nearest to a point, if one is within a limit.
    pub fn nearest(&self, point: Vec3, limit: f64) -> Option<Nearest> {
        let spot = Bounds { min: point, max: point };
        let (square, mut found) = (Cell::new(limit * limit), None);
        let visit_part = |position: u32| {
            let part = &self.parts[position as usize];
            let mut offer = |at: u32, triangle: Triangle, point: Vec3| {
                self.effort.take(2);
                if separation(&around(triangle), &Bounds { min: point, max: point }) < square.get() {
                    let own = (nearest_point(triangle, point) - point).square();
                    if own < square.get() {
                        square.set(own);
                        found = Some((position, at));
                    }
                }
            };
            let tree = Tree::of(part.mesh);
            if let Some(inverse) = part.inverse.filter(|_| part.is_rigid) {
                let point = inverse.point(point);
                let distance = |bounds: &Bounds| separation(bounds, &Bounds { min: point, max: point });
                tree.approach(self.effort, distance, &square, |at| offer(at, part.local(at), point));
            } else {
                let distance = |bounds: &Bounds| separation(&image(bounds, &part.transform), &spot);
                tree.approach(self.effort, distance, &square, |at| offer(at, part.triangle(at), point));
            }
        };
        self.tree.approach(self.effort, |bounds| separation(bounds, &spot), &square, visit_part);
        found.map(|(part, at)| Nearest {
            distance: square.get().sqrt(),
            triangle: self.parts[part as usize].triangle(at),
        })
    }
}
