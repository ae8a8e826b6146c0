//! A scene unpacked for drawing. `packing.rs` describes the records.

use std::io::Read;
use std::sync::Arc;

use flate2::read::ZlibDecoder;
use foldhash::HashMap;
use rulevm_stdlib::shapes::{Body, Mesh, Part, Transform, Vec3};

use super::Scene;
use super::packing::{ELEMENT, MESH, ORIGIN_STEP, STOREY};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Something built, which is always drawn.
    Built = 0,
    /// A space, a zone, an opening or what an earlier revision had. It would hide what is built, so it is drawn only
    /// when a finding is about it.
    Unseen = 1,
}

pub(crate) struct Element {
    pub kind: Kind,
    /// In the project's coordinates, if the scene has a frame.
    pub body: Body,
}

#[derive(Default)]
pub(crate) struct Contents {
    pub elements: Vec<Element>,
    /// The elements that stand for each instance: itself, its parts, or what is on a storey.
    members: HashMap<u64, Vec<usize>>,
}

impl Contents {
    pub fn of(scene: &Scene) -> Self {
        let (mut bytes, mut contents) = (Vec::new(), Self::default());
        let frame = scene.frame.unwrap_or(Transform::IDENTITY);
        let unpacked = ZlibDecoder::new(&scene.packed[..]).read_to_end(&mut bytes).ok();
        let read = unpacked.and_then(|_| contents.read(&mut Reader(&bytes), frame));
        debug_assert!(read.is_some(), "a scene holds only what was packed");
        contents
    }

    /// Positions in `elements`.
    pub fn members(&self, instance: u64) -> &[usize] {
        self.members.get(&instance).map_or(&[], Vec::as_slice)
    }

    fn read(&mut self, reader: &mut Reader, frame: Transform) -> Option<()> {
        let (mut storeys, mut meshes, mut origin) = (Vec::new(), Vec::new(), [0; 3]);
        while !reader.0.is_empty() {
            match reader.number()? {
                STOREY => {
                    storeys.push(reader.number()?);
                    reader.text()?;
                }
                MESH => meshes.push(Arc::new(reader.mesh()?)),
                ELEMENT => {
                    let mut owners = vec![reader.number()?];
                    reader.text().and(reader.text())?;
                    let kind =
                        if reader.number()? == Kind::Built as u64 { Kind::Built } else { Kind::Unseen };
                    let storey = reader.number()?.checked_sub(1).and_then(|at| storeys.get(at as usize));
                    owners.extend(storey.filter(|_| kind == Kind::Built));
                    owners.extend(reader.list(Reader::number)?);
                    let parts = reader.list(|reader| reader.part(&meshes, &mut origin))?;
                    let parts = parts.iter().filter(|part| !part.mesh.triangles().is_empty());
                    let body = Body::new(parts.map(|part| part.placed(&frame)).collect());
                    if !body.bounds().is_empty() {
                        for owner in owners {
                            self.members.entry(owner).or_default().push(self.elements.len());
                        }
                        self.elements.push(Element { kind, body });
                    }
                }
                _ => return None,
            }
        }
        Some(())
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Some(number)
    }

    fn steps(&mut self, at: &mut [i64; 3]) -> Option<Vec3> {
        for at in at.iter_mut() {
            let zigzag = self.number()?;
            *at = at.wrapping_add((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
        }
        Some(Vec3(at.map(|at| at as f64)))
    }

    fn text(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn mesh(&mut self) -> Option<Mesh> {
        let (mut at, mut next) = ([0; 3], 0u32);
        let points = self.list(|reader| reader.steps(&mut at))?;
        let mut corner = |reader: &mut Self| {
            let position = next.checked_sub(reader.number()? as u32)?;
            next += u32::from(position == next);
            Some(position)
        };
        let triangles = self.list(|reader| Some([corner(reader)?, corner(reader)?, corner(reader)?]))?;
        Some(if self.number()? == 1 {
            Mesh::closed(points, triangles)
        } else {
            Mesh::open(points, triangles)
        })
    }

    fn part(&mut self, meshes: &[Arc<Mesh>], origin: &mut [i64; 3]) -> Option<Part> {
        let mesh = meshes.iter().nth_back(self.number()? as usize)?.clone();
        let mut axes = [Vec3::ZERO; 3];
        for share in axes.iter_mut().flat_map(|axis| &mut axis.0) {
            *share = f32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?).into();
        }
        Some(Part { mesh, transform: Transform { axes, origin: self.steps(origin)? * ORIGIN_STEP } })
    }
}
