//! Loose triangles, and the mending that makes shells of them: welding points, splitting edges at the corners that lie
//! on them, and turning faces to agree with their neighbours.

use foldhash::{HashMap, HashSet};
use rstar::{AABB, RTree, primitives::GeomWithData};

use super::budget::{Budget, Trouble};
use super::edges::{self, Edge, Triangle, is_proper, sides};
use super::triangulate::{fill_ring, ring_normal};
use super::{Bounds, Mesh, Vec3};

#[derive(Clone, Debug, Default)]
pub(crate) struct Soup {
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
}

/// A side of a triangle: its ends in ascending order, and the triangle's position.
type Side = (Edge, u32);

impl Soup {
    pub fn add_point(&mut self, point: Vec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    pub fn add(&mut self, points: impl Iterator<Item = Vec3>, triangles: &[Triangle]) {
        let start = self.points.len() as u32;
        self.points.extend(points);
        self.triangles.extend(triangles.iter().map(|triangle| triangle.map(|corner| start + corner)));
    }

    /// The mesh, without the points that no triangle uses.
    pub fn into_mesh(mut self, is_closed: bool) -> Mesh {
        let (mut positions, mut points) =
            (vec![u32::MAX; self.points.len()], Vec::with_capacity(self.points.len()));
        for corner in self.triangles.iter_mut().flatten() {
            let position = &mut positions[*corner as usize];
            if *position == u32::MAX {
                *position = points.len() as u32;
                points.push(self.points[*corner as usize]);
            }
            *corner = *position;
        }
        if is_closed { Mesh::closed(points, self.triangles) } else { Mesh::open(points, self.triangles) }
    }

    /// A mesh in which points within a distance of each other are one.
    pub fn welded(mesh: &Mesh, tolerance: f64) -> Mesh {
        let mut soup = Soup { points: mesh.points().into(), triangles: mesh.triangles().into() };
        soup.weld(0..soup.points.len() as u32, tolerance);
        soup.into_mesh(mesh.is_closed())
    }

    /// Closes what can be closed without moving a point by more than a tolerance. What is closed already is left as
    /// it is, so details that are finer than the tolerance survive. Holes narrower than `crack` are filled.
    pub fn mend(&mut self, tolerance: f64, crack: f64, budget: &mut Budget) -> Result<(), Trouble> {
        self.triangles.retain(is_proper);
        for tolerance in [tolerance / 1000.0, tolerance] {
            if edges::is_balanced(&self.triangles) {
                return Ok(());
            }
            let mut is_loose = vec![false; self.points.len()];
            let border = edges::unpaired(self.triangles.iter().flat_map(|&triangle| sides(triangle)));
            border.iter().flatten().for_each(|&point| is_loose[point as usize] = true);
            self.weld(
                (0..).zip(is_loose).filter_map(|(point, is_loose)| is_loose.then_some(point)),
                tolerance,
            );
        }
        if !edges::is_balanced(&self.triangles) {
            self.drop_repeats();
            self.split_edges(tolerance, budget)?;
            self.orient();
            self.fill_cracks(crack);
        }
        Ok(())
    }

    fn weld(&mut self, candidates: impl Iterator<Item = u32>, tolerance: f64) {
        // With cells much wider than the tolerance, most points need to look into one alone. The shift keeps round
        // coordinates off the cells' walls.
        let cell = |point: Vec3| point.0.map(|at| (at / (16.0 * tolerance) + 0.37).floor() as i64);
        let mut newest: HashMap<[i64; 3], u32> = HashMap::default();
        let mut older = vec![None; self.points.len()];
        let mut kept: Vec<u32> = (0..self.points.len() as u32).collect();
        for candidate in candidates {
            let point = self.points[candidate as usize];
            let [low, high] = [-tolerance, tolerance].map(|shift| cell(point + Vec3([shift; 3])));
            let span = |axis: usize| low[axis]..=high[axis].min(low[axis].saturating_add(1));
            let cells = span(0).flat_map(|x| span(1).flat_map(move |y| span(2).map(move |z| [x, y, z])));
            let within = |cell| std::iter::successors(newest.get(&cell).copied(), |&at| older[at as usize]);
            let twin =
                cells.flat_map(within).find(|&at| (self.points[at as usize] - point).extent() <= tolerance);
            match twin {
                Some(twin) => kept[candidate as usize] = twin,
                None => older[candidate as usize] = newest.insert(cell(point), candidate),
            }
        }
        self.triangles.iter_mut().flatten().for_each(|corner| *corner = kept[*corner as usize]);
        self.triangles.retain(is_proper);
    }

    /// Exporters drop slivers, and give the two faces at a curved edge different chords.
    fn fill_cracks(&mut self, width: f64) {
        let border = edges::unpaired(self.triangles.iter().flat_map(|&triangle| sides(triangle)));
        for mut ring in edges::rings(&border) {
            let length = |[from, to]: Edge| (self.points[to as usize] - self.points[from as usize]).length();
            let mut patch = Vec::new();
            let most = width * edges::ring_sides(&ring).map(length).sum::<f64>();
            if ring_normal(&self.points, &ring).length() > most {
                continue;
            }
            ring.reverse();
            fill_ring(&self.points, &ring, &mut patch);
            // The normal of a ring that winds to and fro is short as well.
            if patch.iter().map(|triangle| ring_normal(&self.points, triangle).length()).sum::<f64>() <= most
            {
                self.triangles.append(&mut patch);
            }
        }
    }

    /// Leaves out the triangles that were written twice, facing the same way.
    fn drop_repeats(&mut self) {
        let mut seen = HashSet::default();
        self.triangles.retain(|&[a, b, c]| seen.insert([a, b, c].min([b, c, a]).min([c, a, b])));
    }

    fn sorted_sides(&self) -> Vec<Side> {
        let of = |(at, &triangle): (u32, &Triangle)| sides(triangle).map(|[a, b]| ([a.min(b), a.max(b)], at));
        let mut all: Vec<Side> = (0..).zip(&self.triangles).flat_map(of).collect();
        all.sort_unstable();
        all
    }

    /// Where the long side of one face meets the short sides of several, it is split at their corners.
    fn split_edges(&mut self, tolerance: f64, budget: &mut Budget) -> Result<(), Trouble> {
        let all = self.sorted_sides();
        let loose: Vec<Side> =
            all.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
        let mut ends: Vec<u32> = loose.iter().flat_map(|side| side.0).collect();
        ends.sort_unstable();
        ends.dedup();
        let ends = RTree::bulk_load(
            ends.iter().map(|&at| GeomWithData::new(self.points[at as usize].0, at)).collect(),
        );
        let mut stops: HashMap<Edge, Vec<(f64, u32)>> = HashMap::default();
        for &(edge, triangle) in &loose {
            let [from, to] = edge.map(|end| self.points[end as usize]);
            let (near, along) = (Bounds::around([from, to]).grown(tolerance), to - from);
            let mut looked_at = 0;
            for end in ends.locate_in_envelope(&AABB::from_corners(near.min.0, near.max.0)) {
                let share = (Vec3(*end.geom()) - from).dot(along) / along.square();
                let is_on = (from.towards(to, share) - Vec3(*end.geom())).length() <= tolerance;
                if is_on
                    && 0.0 < share
                    && share < 1.0
                    && !self.triangles[triangle as usize].contains(&end.data)
                {
                    stops.entry(edge).or_default().push((share, end.data));
                    budget.spend(1)?;
                }
                looked_at += 1;
            }
            budget.spend(looked_at / 64)?;
        }
        // Each edge is split once, in the order of the triangles, so the halves need no further look.
        let mut at = 0;
        while !stops.is_empty() && at < self.triangles.len() {
            let [a, b, c] = self.triangles[at];
            let split = [[a, b, c], [b, c, a], [c, a, b]]
                .into_iter()
                .find_map(|[a, b, c]| Some(([a, b, c], stops.remove(&[a.min(b), a.max(b)])?)));
            let Some(([a, b, c], mut chain)) = split else {
                at += 1;
                continue;
            };
            chain.extend([(0.0, a.min(b)), (1.0, a.max(b))]);
            chain.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let piece = |ends: &[(f64, u32)]| {
                if a < b { [ends[0].1, ends[1].1, c] } else { [ends[1].1, ends[0].1, c] }
            };
            self.triangles.extend(chain.windows(2).map(piece));
            self.triangles.swap_remove(at);
        }
        self.triangles.retain(is_proper);
        Ok(())
    }

    /// Turns triangles so that two which share an edge run through it in opposite directions. In each patch the
    /// majority keeps its way.
    fn orient(&mut self) {
        let mut neighbours = vec![[None; 3]; self.triangles.len()];
        for same in self.sorted_sides().chunk_by(|a, b| a.0 == b.0) {
            let &[(edge, a), (_, b)] = same else { continue };
            let ascends = [a, b].map(|at| sides(self.triangles[at as usize]).contains(&edge));
            for (from, to) in [(a, b), (b, a)] {
                if let Some(free) = neighbours[from as usize].iter_mut().find(|slot| slot.is_none()) {
                    *free = Some((to as usize, ascends[0] == ascends[1]));
                }
            }
        }
        let mut is_turned: Vec<Option<bool>> = vec![None; self.triangles.len()];
        for start in 0..self.triangles.len() {
            if is_turned[start].is_some() {
                continue;
            }
            is_turned[start] = Some(false);
            let (mut patch, mut done) = (vec![(start, false)], 0);
            while let Some(&(at, turned)) = patch.get(done) {
                for &(next, disagrees) in neighbours[at].iter().flatten() {
                    if is_turned[next].is_none() {
                        is_turned[next] = Some(turned != disagrees);
                        patch.push((next, turned != disagrees));
                    }
                }
                done += 1;
            }
            let minority = 2 * patch.iter().filter(|&&(_, turned)| turned).count() <= patch.len();
            patch
                .iter()
                .filter(|&&(_, turned)| turned == minority)
                .for_each(|&(at, _)| self.triangles[at].swap(1, 2));
        }
    }
}
