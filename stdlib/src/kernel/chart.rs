//! Lays the borders of a face on a curved surface out flat, in the surface's parameters.
//!
//! A border may cross the place where a parameter comes round, pass through a pole, or go all the way round. The face
//! is to the left of each border; that is relied on only where nothing else tells its side.

use super::Vec3;
use super::soup::Soup;
use super::surface::{Surface, ordered};
use super::triangulate::{Point, ring_area};

/// A point of the mesh at a place in the chart. A point on a seam or a pole has several.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub at: Point,
    pub point: u32,
}

/// A border, and how far its end is from its start because it goes round the surface.
struct Border {
    nodes: Vec<Node>,
    shift: Point,
}

pub(crate) struct Chart<'s> {
    surface: &'s Surface,
    periods: [Option<f64>; 2],
    poles: Vec<(usize, f64)>,
    tolerance: f64,
}

impl<'s> Chart<'s> {
    pub fn new(surface: &'s Surface, tolerance: f64) -> Self {
        Chart { surface, periods: surface.periods(), poles: surface.poles(tolerance), tolerance }
    }

    /// The face's outer ring and then its holes. A loop of one point only marks a pole.
    pub fn rings(&self, loops: &[Vec<Node>], soup: &mut Soup) -> Option<Vec<Vec<Node>>> {
        let borders =
            loops.iter().filter(|nodes| nodes.len() > 1).filter_map(|nodes| self.unroll(nodes, &soup.points));
        let (mut plain, mut round): (Vec<_>, Vec<_>) = borders.partition(|border| border.shift == [0.0; 2]);
        let area = |nodes: &[Node]| ring_area(nodes.iter().map(|node| node.at)).abs();
        plain.sort_by(|a, b| area(&b.nodes).total_cmp(&area(&a.nodes)));
        let mut rings: Vec<Vec<Node>> = plain.into_iter().map(|border| border.nodes).collect();
        if rings.is_empty() && round.is_empty() {
            return Some(vec![self.whole(soup)?]);
        }
        if let Some(first) = round.pop() {
            let second = match round.pop() {
                Some(second) => round.is_empty().then_some(second)?,
                None => self.pole_beside(
                    &first,
                    loops.iter().find(|nodes| nodes.len() == 1).map(|it| it[0]),
                    soup,
                )?,
            };
            rings.insert(0, self.band(first, second, &rings, soup)?);
        }
        let (outer, holes) = rings.split_first_mut()?;
        for (hole, axis) in (0..holes.len()).flat_map(|hole| [(hole, 0), (hole, 1)]) {
            let turns = self.rounds(axis, middle(outer, axis) - middle(&holes[hole], axis));
            holes[hole].iter_mut().for_each(|node| node.at[axis] += turns);
        }
        Some(rings)
    }

    /// The whole number of periods that is nearest to a distance.
    fn rounds(&self, axis: usize, distance: f64) -> f64 {
        self.periods[axis].map_or(0.0, |period| (distance / period).round() * period)
    }

    fn unroll(&self, nodes: &[Node], points: &[Vec3]) -> Option<Border> {
        let pole_at = |node: &Node| {
            let place = |&(axis, level): &(usize, f64)| self.surface.at(ordered(axis, 0.0, level));
            self.poles
                .iter()
                .copied()
                .find(|pole| (place(pole) - points[node.point as usize]).length() <= self.tolerance)
        };
        let start = nodes.iter().position(|node| pole_at(node).is_none())?;
        let (mut laid, mut last, mut passing) = (vec![nodes[start]], nodes[start].at, None);
        let mut last_pole = None;
        for &node in nodes[start + 1..].iter().chain(&nodes[..=start]) {
            if let Some(pole) = pole_at(&node) {
                passing = Some((pole, node.point));
                continue;
            }
            let mut at = [0, 1].map(|axis| node.at[axis] + self.rounds(axis, last[axis] - node.at[axis]));
            let pole = passing.map(|(pole, _)| pole).or_else(|| self.pole_between(last, at));
            if let Some((axis, level)) = pole {
                if let Some(period) = self.periods[axis] {
                    // With the face to its left, a border runs along a pole in one direction only.
                    let sense = if (level > last[1 - axis]) == (axis == 0) { -1.0 } else { 1.0 };
                    let way = (sense * (at[axis] - last[axis])).rem_euclid(period);
                    at[axis] = last[axis] + sense * if way < 1e-3 { way + period } else { way };
                }
                if let Some((_, point)) = passing.take() {
                    laid.extend(
                        [last, at].map(|beside| Node { at: ordered(axis, beside[axis], level), point }),
                    );
                    last_pole = Some((laid.len() - 1, axis));
                } else {
                    last_pole = Some((laid.len(), axis));
                }
            }
            laid.push(Node { at, ..node });
            last = at;
        }
        let mut shift = [0, 1].map(|axis| self.rounds(axis, last[axis] - laid[0].at[axis]));
        // A border through a pole does not go round it, whichever way it runs.
        if let Some((from, axis)) = last_pole {
            laid[from..].iter_mut().for_each(|node| node.at[axis] -= shift[axis]);
            shift[axis] = 0.0;
        }
        laid.pop();
        Some(Border { nodes: laid, shift })
    }

    /// The pole that a chord passes over: its ends are near that and opposite each other.
    fn pole_between(&self, from: Point, to: Point) -> Option<(usize, f64)> {
        self.poles.iter().copied().find(|&(axis, level)| {
            let is_opposite =
                self.periods[axis].is_some_and(|period| (to[axis] - from[axis]).abs() > 0.49 * period);
            is_opposite && [from, to].iter().all(|end| (end[1 - axis] - level).abs() < 1.5)
        })
    }

    /// A pole as a border that goes round.
    fn round_pole(&self, (axis, level): (usize, f64), point: Option<u32>, soup: &mut Soup) -> Option<Border> {
        let (period, at) = (self.periods[axis]?, |along: f64| ordered(axis, along, level));
        let point = point.unwrap_or_else(|| soup.add_point(self.surface.at(at(0.0))));
        let nodes = (0..period as u32).map(|step| Node { at: at(step.into()), point }).collect();
        Some(Border { nodes, shift: ordered(axis, period, 0.0) })
    }

    /// The pole that closes a face with one border round it: the marked one, or else the one to the left.
    fn pole_beside(&self, border: &Border, mark: Option<Node>, soup: &mut Soup) -> Option<Border> {
        let axis = usize::from(border.shift[0] == 0.0);
        let level = middle(&border.nodes, 1 - axis);
        let distance = |pole: &(usize, f64)| match mark {
            Some(mark) => (pole.1 - mark.at[1 - axis]).abs(),
            None => (level - pole.1) * left_of(border, axis),
        };
        let poles = self.poles.iter().copied().filter(|pole| pole.0 == axis);
        self.round_pole(
            poles.min_by(|a, b| distance(a).total_cmp(&distance(b)))?,
            mark.map(|it| it.point),
            soup,
        )
    }

    /// The ring of a surface that is closed in itself, as a sphere or a torus is.
    fn whole(&self, soup: &mut Soup) -> Option<Vec<Node>> {
        let [first, second] = match (&self.poles[..], self.periods) {
            (&[a, b], _) => [self.round_pole(a, None, soup)?, self.round_pole(b, None, soup)?],
            (_, [Some(u), Some(v)]) => {
                let node = |step: u32| Node {
                    at: [step.into(), 0.0],
                    point: soup.add_point(self.surface.at([step.into(), 0.0])),
                };
                let nodes: Vec<Node> = (0..u as u32).map(node).collect();
                let again = nodes.iter().map(|node| Node { at: [node.at[0], v], ..*node }).collect();
                [nodes, again].map(|nodes| Border { nodes, shift: [u, 0.0] })
            }
            _ => return None,
        };
        self.band(first, second, &[], soup)
    }

    /// Joins two borders that go round into one ring, by a seam that keeps away from the holes.
    fn band(
        &self,
        first: Border,
        mut second: Border,
        holes: &[Vec<Node>],
        soup: &mut Soup,
    ) -> Option<Vec<Node>> {
        let axis = usize::from(first.shift[0] == 0.0);
        if second.shift == first.shift {
            second.nodes.reverse();
        } else if second.shift != first.shift.map(|shift| -shift) {
            return None;
        }
        second.shift = first.shift.map(|shift| -shift);
        if let Some(period) = self.periods[1 - axis] {
            let side = left_of(&first, axis);
            let apart = side * (middle(&second.nodes, 1 - axis) - middle(&first.nodes, 1 - axis));
            let wanted = Some(apart.rem_euclid(period)).filter(|&width| width > 1e-3).unwrap_or(period);
            let turns = self.rounds(1 - axis, side * (wanted - apart));
            second.nodes.iter_mut().for_each(|node| node.at[1 - axis] += turns);
        }
        let gap = |a: f64, b: f64| (a - b - self.rounds(axis, a - b)).abs();
        let spans: Vec<[f64; 2]> = holes.iter().map(|hole| span(hole, axis)).collect();
        let room = |at: usize| {
            let beside = |&[low, high]: &[f64; 2]| {
                gap(first.nodes[at].at[axis], (low + high) / 2.0) - (high - low) / 2.0
            };
            spans.iter().map(beside).fold(f64::MAX, f64::min)
        };
        let start = (0..first.nodes.len()).max_by(|&a, &b| room(a).total_cmp(&room(b)))?;
        let mut ring = first.round_from(start);
        let (begin, end) = (ring[0], ring[ring.len() - 1]);
        let off = |at: usize| gap(second.nodes[at].at[axis], end.at[axis]);
        let start = (0..second.nodes.len()).min_by(|&a, &b| off(a).total_cmp(&off(b)))?;
        let mut back = second.round_from(start);
        let turns = self.rounds(axis, end.at[axis] - back[0].at[axis]);
        back.iter_mut().for_each(|node| node.at[axis] += turns);
        let width = (back[0].at[1 - axis] - end.at[1 - axis]).abs();
        let steps =
            if self.surface.cells()[1 - axis].is_some() { width.ceil().min(4096.0) as u32 } else { 1 };
        let along = |from: Node, step: u32| {
            [0, 1].map(|axis| {
                from.at[axis] + (back[0].at[axis] - end.at[axis]) * f64::from(step) / f64::from(steps)
            })
        };
        let seam: Vec<(u32, u32)> =
            (1..steps).map(|step| (step, soup.add_point(self.surface.at(along(end, step))))).collect();
        ring.extend(seam.iter().map(|&(step, point)| Node { at: along(end, step), point }));
        ring.extend(&back);
        ring.extend(seam.iter().rev().map(|&(step, point)| Node { at: along(begin, step), point }));
        Some(ring)
    }
}

impl Border {
    /// The nodes from one of them all the way round to the same again.
    fn round_from(&self, start: usize) -> Vec<Node> {
        let shifted = |node: &Node| Node { at: [0, 1].map(|axis| node.at[axis] + self.shift[axis]), ..*node };
        self.nodes[start..].iter().copied().chain(self.nodes[..=start].iter().map(shifted)).collect()
    }
}

/// The sign of the other parameter's change towards the left of a border that goes round along an axis.
fn left_of(border: &Border, axis: usize) -> f64 {
    border.shift[axis].signum() * if axis == 0 { 1.0 } else { -1.0 }
}

/// The least and the greatest value of a parameter.
pub(crate) fn span(nodes: &[Node], axis: usize) -> [f64; 2] {
    nodes
        .iter()
        .fold([f64::MAX, f64::MIN], |[low, high], node| [low.min(node.at[axis]), high.max(node.at[axis])])
}

fn middle(nodes: &[Node], axis: usize) -> f64 {
    let [low, high] = span(nodes, axis);
    f64::midpoint(low, high)
}
