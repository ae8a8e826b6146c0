//! A hierarchy of boxes over numbered items: the triangles of a mesh, or the parts of a body.

use smallvec::{SmallVec, smallvec};

use super::Effort;
use crate::kernel::{Bounds, Mesh, Vec3};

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
    #[inline]
    pub fn visit(&self, effort: &Effort, passes: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(u32)) {
        let mut waiting: SmallVec<[u32; 32]> = smallvec![0];
        while let Some(node) = waiting.pop().filter(|_| effort.take(1)) {
            if passes(self.bounds(node)) {
                match self.below(node) {
                    Below::Nodes([first, second]) => {
                        waiting.push(second);
                        waiting.push(first);
                    }
                    Below::Items(items) => items.iter().copied().for_each(&mut visit),
                }
            }
        }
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
