//! Writes a scene's records, and keeps their compressed size within a budget.
//!
//! `contents.rs` reads them, and so does `tools/viewer/src/viewer/unpack.ts`. Whole numbers are LEB128, the signed ones
//! in zigzag form, and a text is its length and its UTF-8. A record starts with its tag:
//!
//! - [`STOREY`]: id, name. Storeys come first, from the lowest up.
//! - [`MESH`]: the number of points, and their whole coordinates as steps from the point before; the number of
//!   triangles, and each corner as its distance back from the next point that has not been used; 1 if it is closed.
//! - [`ELEMENT`]: id, entity, name, kind, storey from 1 or 0 for none, the number of its wholes and their ids, and the
//!   number of its parts. A part is a mesh's distance back from the latest, three axes of three `f32`, and an origin in
//!   [`ORIGIN_STEP`] as a step from the part before.

use std::io::{self, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use foldhash::HashMap;
use rulevm_stdlib::shapes::{Mesh, Part, Transform, Vec3};

use super::Kind;

pub(super) const STOREY: u64 = 0;
pub(super) const MESH: u64 = 1;
pub(super) const ELEMENT: u64 = 2;
/// In metres.
pub(super) const ORIGIN_STEP: f64 = 1e-4;
/// Points are rounded to a grid of at most this many metres, and finer for small meshes.
const COARSEST_GRID: f64 = 1e-3;
const FEWEST_STEPS: f64 = 256.0;
/// More steps than this would not be exact as `f32`.
const MOST_STEPS: f64 = (1 << 23) as f64;
/// More than the header, a flush and the end of the stream take.
const STREAM_OVERHEAD: u64 = 64;

/// What a picture's reader is told about an element.
pub(super) struct Label<'a> {
    pub id: u64,
    pub entity: &'a str,
    pub name: &'a str,
    pub kind: Kind,
    pub storey: Option<usize>,
    pub wholes: Vec<u64>,
}

#[derive(Default)]
struct Record(Vec<u8>);

impl Record {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn steps(&mut self, from: &mut [i64; 3], to: [i64; 3]) {
        for (from, to) in from.iter().zip(to) {
            let step = to.wrapping_sub(*from);
            self.number(((step << 1) ^ (step >> 63)) as u64);
        }
        *from = to;
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.0.extend_from_slice(text.as_bytes());
    }
}

pub(super) struct Packer {
    stream: ZlibEncoder<Vec<u8>>,
    /// The compressed size at the last flush, and the bytes written since.
    flushed: u64,
    pending: u64,
    /// The position of each mesh by its record, so that equal shapes are shared even where the model repeats them.
    meshes: HashMap<Vec<u8>, u64>,
    /// The same by address and grid, which spares rounding a shared mesh again. The mesh is held to keep its address.
    met: HashMap<(usize, u64), (Arc<Mesh>, u64)>,
    origin: [i64; 3],
}

impl Packer {
    pub fn new() -> Self {
        Self {
            stream: ZlibEncoder::new(Vec::new(), Compression::default()),
            flushed: 0,
            pending: 0,
            meshes: HashMap::default(),
            met: HashMap::default(),
            origin: [0; 3],
        }
    }

    /// Whether it fitted.
    pub fn storey(&mut self, id: u64, name: &str, budget: u64) -> io::Result<bool> {
        let mut record = Record::default();
        record.number(STOREY);
        record.number(id);
        record.text(name);
        self.write_within(&record.0, budget)
    }

    /// Whether it fitted, with the meshes that it is the first to use. If not, nothing of it is kept.
    pub fn element(&mut self, label: &Label, parts: &[Part], budget: u64) -> io::Result<bool> {
        let (mut record, mut fresh) = (Record::default(), HashMap::<Vec<u8>, u64>::default());
        let (mut met, mut placed) = (HashMap::default(), Vec::new());
        for part in parts {
            let grid = grid(part);
            let key = (Arc::as_ptr(&part.mesh) as usize, grid.to_bits());
            let position = match self.met.get(&key) {
                Some(&(_, position)) => position,
                None => {
                    let add = || {
                        let (mesh, next) =
                            (rounded(&part.mesh, grid), (self.meshes.len() + fresh.len()) as u64);
                        let known = self.meshes.get(&mesh).or(fresh.get(&mesh)).copied();
                        if known.is_none() {
                            record.0.extend_from_slice(&mesh);
                            fresh.insert(mesh, next);
                        }
                        (part.mesh.clone(), known.unwrap_or(next))
                    };
                    met.entry(key).or_insert_with(add).1
                }
            };
            let corner = Transform::translation(part.mesh.bounds().min);
            placed.push((position, part.transform * corner * Transform::scaling(grid)));
        }

        record.number(ELEMENT);
        record.number(label.id);
        record.text(label.entity);
        record.text(label.name);
        record.number(label.kind as u64);
        record.number(label.storey.map_or(0, |storey| storey as u64 + 1));
        record.number(label.wholes.len() as u64);
        label.wholes.iter().for_each(|&whole| record.number(whole));
        record.number(placed.len() as u64);
        let mut origin = self.origin;
        for (mesh, transform) in placed {
            record.number((self.meshes.len() + fresh.len()) as u64 - 1 - mesh);
            for axis in transform.axes {
                // Noise in the last places of a rotation would not compress.
                let cleaned =
                    axis.0.map(|share| if share.abs() < axis.length() * 1e-9 { 0.0 } else { share as f32 });
                record.0.extend(cleaned.into_iter().flat_map(f32::to_le_bytes));
            }
            record.steps(&mut origin, transform.origin.0.map(|at| (at / ORIGIN_STEP).round() as i64));
        }

        let fits = self.write_within(&record.0, budget)?;
        if fits {
            self.meshes.extend(fresh);
            self.met.extend(met);
            self.origin = origin;
        }
        Ok(fits)
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        self.stream.finish()
    }

    /// What is not flushed yet counts as if it would not compress, so the budget holds whatever the data.
    fn write_within(&mut self, record: &[u8], budget: u64) -> io::Result<bool> {
        let worst = |bytes: u64| bytes + bytes / 8 + STREAM_OVERHEAD;
        let length = record.len() as u64;
        if self.pending > 0 && self.flushed + worst(self.pending + length) > budget {
            self.stream.flush()?;
            (self.flushed, self.pending) = (self.stream.get_ref().len() as u64, 0);
        }
        if self.flushed + worst(self.pending + length) > budget {
            return Ok(false);
        }
        self.stream.write_all(record)?;
        self.pending += length;
        Ok(true)
    }
}

/// The size of a step in the mesh's own units. As a power of two, it is the same for nearly equal placements.
fn grid(part: &Part) -> f64 {
    let scale = part.transform.axes.iter().map(|axis| axis.length()).fold(0.0, f64::max);
    let size = part.mesh.bounds().size().0.into_iter().fold(f64::MIN_POSITIVE, f64::max);
    // The margin keeps a scale of a millimetre from the very edge between two grids.
    let step = (1.001 * COARSEST_GRID / scale).min(size / FEWEST_STEPS).max(size / MOST_STEPS);
    f64::from_bits(step.max(f64::MIN_POSITIVE).to_bits() & (0x7ff << 52))
}

/// A mesh's record. Points that fall together become one, and triangles that this flattens are dropped.
fn rounded(mesh: &Mesh, grid: f64) -> Vec<u8> {
    let corner = mesh.bounds().min;
    let snap = |point: Vec3| (point - corner).0.map(|at| (at / grid).round() as i64);
    let (mut positions, mut last) = (HashMap::<[i64; 3], u64>::default(), [0; 3]);
    let (mut points, mut corners, mut count) = (Record::default(), Record::default(), 0);
    for [a, b, c] in mesh.faces().map(|face| face.map(snap)) {
        if a == b || b == c || c == a {
            continue;
        }
        count += 1;
        for point in [a, b, c] {
            let next = positions.len() as u64;
            let position = *positions.entry(point).or_insert(next);
            if position == next {
                points.steps(&mut last, point);
            }
            corners.number(next - position);
        }
    }
    let mut record = Record::default();
    record.number(MESH);
    record.number(positions.len() as u64);
    record.0.append(&mut points.0);
    record.number(count);
    record.0.append(&mut corners.0);
    record.number(mesh.is_closed().into());
    record.0
}
