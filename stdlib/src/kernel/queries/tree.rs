//! A hierarchy of boxes over numbered items: the triangles of a mesh, or the parts of a body.

use std::cell::Cell;

use super::Effort;
use crate::kernel::{Bounds, Mesh, Vec3};

/// Each node halves its items, so no search has more nodes waiting than this.
const DEPTH: usize = 34;

pub(super) struct Tree {
    /// The root comes first, and the two children of a node stand side by side.
    nodes: Vec<Node>,
    items: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Node {
    bounds: Bounds,
    /// Of a leaf's items, or else of the children.
    start: u32,
    /// 0 for a node with children.
    count: u32,
}

pub(super) enum Below<'a> {
    Nodes([u32; 2]),
    Items(&'a [u32]),
}

impl Tree {
    /// The tree of a mesh's triangles, which all placed copies share.
    pub fn of(mesh: &Mesh) -> &Tree {
        mesh.index(|mesh| Tree::new(&mesh.faces().map(Bounds::around).collect::<Vec<_>>(), 4))
    }

    pub fn new(boxes: &[Bounds], leaf_size: usize) -> Tree {
        let mut items: Vec<u32> = (0..boxes.len() as u32).collect();
        let leaf = |start: usize, count: usize| Node {
            bounds: Bounds::EMPTY,
            start: start as u32,
            count: count as u32,
        };
        let middle = |item: u32| boxes[item as usize].min + boxes[item as usize].max;
        let (mut nodes, mut next) = (vec![leaf(0, items.len())], 0);
        while let Some(&Node { start, count, .. }) = nodes.get(next) {
            let (start, count) = (start as usize, count as usize);
            let own = &mut items[start..start + count];
            if count > leaf_size {
                let spread = Bounds::around(own.iter().map(|&item| middle(item))).size();
                let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
                let key = |item: u32| boxes[item as usize].min[axis] + boxes[item as usize].max[axis];
                let half = (count / 2).next_multiple_of(leaf_size);
                own.select_nth_unstable_by(half, |&a, &b| key(a).total_cmp(&key(b)));
                nodes[next] = leaf(nodes.len(), 0);
                nodes.extend([leaf(start, half), leaf(start + half, count - half)]);
            } else {
                nodes[next].bounds = own.iter().fold(Bounds::EMPTY, |all, &at| all.union(boxes[at as usize]));
            }
            next += 1;
        }
        for at in (0..nodes.len()).rev() {
            if nodes[at].count == 0 && !items.is_empty() {
                let first = nodes[at].start as usize;
                nodes[at].bounds = nodes[first].bounds.union(nodes[first + 1].bounds);
            }
        }
        nodes.shrink_to_fit();
        Tree { nodes, items }
    }

    #[inline]
    pub fn bounds(&self, node: u32) -> &Bounds {
        &self.nodes[node as usize].bounds
    }

    #[inline]
    pub fn below(&self, node: u32) -> Below<'_> {
        let Node { start, count, .. } = self.nodes[node as usize];
        if count == 0 && !self.items.is_empty() {
            Below::Nodes([start, start + 1])
        } else {
            Below::Items(&self.items[start as usize..][..count as usize])
        }
    }

    /// Visits the items under the nodes whose boxes pass a test.
    #[inline(always)]
    pub fn visit(&self, effort: &Effort, passes: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(u32)) {
        let (mut waiting, mut height) = ([0; DEPTH], 1);
        while height > 0 && effort.take(1) {
            height -= 1;
            let node = waiting[height];
            if passes(self.bounds(node)) {
                match self.below(node) {
                    Below::Nodes([first, second]) => {
                        (waiting[height], waiting[height + 1]) = (second, first);
                        height += 2;
                    }
                    Below::Items(items) => {
                        for &item in items {
                            visit(item);
                        }
                    }
                }
            }
        }
    }

    /// Visits the items under the nodes whose boxes are nearer than a limit, which the visitor may lower. The nearer of
    /// two nodes comes first.
    #[inline(always)]
    pub fn approach(
        &self,
        effort: &Effort,
        distance: impl Fn(&Bounds) -> f64,
        limit: &Cell<f64>,
        mut visit: impl FnMut(u32),
    ) {
        let (mut waiting, mut height) = ([(0.0_f32, 0); DEPTH], 1);
        while height > 0 && effort.take(2) {
            height -= 1;
            let (least, node) = waiting[height];
            if f64::from(least) >= limit.get() {
                continue;
            }
            match self.below(node) {
                Below::Nodes([first, second]) => {
                    // Rounded down, so that no node is passed over wrongly.
                    let entry = |node| ((distance(self.bounds(node)) * 0.999_999) as f32, node);
                    let (a, b) = (entry(first), entry(second));
                    (waiting[height], waiting[height + 1]) = if a.0 < b.0 { (b, a) } else { (a, b) };
                    height += 2;
                }
                Below::Items(items) => {
                    for &item in items {
                        visit(item);
                    }
                }
            }
        }
    }
}

/// A line between two numbers of steps, made ready for many boxes.
pub(super) struct Line {
    origin: Vec3,
    pace: Vec3,
    ends: [f64; 2],
}

impl Line {
    #[inline]
    pub fn new(origin: Vec3, direction: Vec3, ends: [f64; 2]) -> Line {
        Line { origin, pace: Vec3([1.0; 3]).zip(direction, |one, step| one / step), ends }
    }

    #[inline(always)]
    pub fn meets(&self, bounds: &Bounds) -> bool {
        let [mut enters, mut leaves] = self.ends;
        for axis in 0..3 {
            let a = (bounds.min[axis] - self.origin[axis]) * self.pace[axis];
            let b = (bounds.max[axis] - self.origin[axis]) * self.pace[axis];
            let (near, far) = if a < b { (a, b) } else { (b, a) };
            enters = if near > enters { near } else { enters };
            leaves = if far < leaves { far } else { leaves };
        }
        enters <= leaves + 1e-9
    }
}

/// The square of the least distance between two boxes.
#[inline]
pub(super) fn separation(a: &Bounds, b: &Bounds) -> f64 {
    let apart = |ahead: f64, behind: f64| {
        let most = if ahead > behind { ahead } else { behind };
        if most > 0.0 { most } else { 0.0 }
    };
    Vec3::zip(a.min - b.max, b.min - a.max, apart).square()
}
