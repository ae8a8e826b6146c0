//! Triangulated and polygonal face sets, whose faces are positions in a list of points.

use rulevm_vm::Value;

use super::builder::Builder;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::soup::Soup;
use crate::kernel::triangulate::{fill_face, fill_ring};

impl Builder<'_> {
    pub(super) fn face_set(&mut self, item: Instance<'_>) -> Result<Soup> {
        let list = item.need("Coordinates")?;
        let (coordinates, detour) = (list.list("CoordList"), item.list("PnIndex"));
        // Many small sets may share one long list, so only the points that are used are read.
        self.spend(item, coordinates.len() / 64)?;
        let (mut soup, mut positions) = (Soup::default(), vec![0u32; coordinates.len()]);
        let mut corners = |owner: Instance<'_>, indices: &[Value], soup: &mut Soup, ring: &mut Vec<u32>| {
            let from_one = |index: Value| (index.as_number()? as usize).checked_sub(1);
            let direct = |at: usize| if detour.is_empty() { Some(at) } else { from_one(*detour.get(at)?) };
            ring.clear();
            for &index in indices {
                let at = from_one(index).and_then(direct).filter(|&at| at < coordinates.len());
                let at = at.ok_or_else(|| owner.lacks("CoordIndex"))?;
                if positions[at] == 0 {
                    positions[at] = 1 + soup.add_point(list.place_of(coordinates[at], "CoordList")?);
                }
                ring.push(positions[at] - 1);
            }
            if ring.is_empty() { Err(owner.lacks("CoordIndex")) } else { Ok(()) }
        };
        let mut ring = Vec::new();
        if item.entity() != "IfcPolygonalFaceSet" {
            let (triangles, flags) = (item.list("CoordIndex"), item.list("Flags"));
            self.spend(item, triangles.len())?;
            // A negative flag marks a triangle of a terrain as a hole or a void.
            let is_shown = |&(at, _): &(usize, _)| {
                flags.get(at).and_then(|it| it.as_number()).is_none_or(|it| it >= 0.0)
            };
            for (_, &triangle) in triangles.iter().enumerate().filter(is_shown) {
                corners(item, item.elements(triangle), &mut soup, &mut ring)?;
                soup.triangles.push(ring[..].try_into().map_err(|_| item.lacks("CoordIndex"))?);
            }
            return Ok(soup);
        }
        for face in item.some("Faces")? {
            let face = face?;
            let (outer, holes) = (face.list("CoordIndex"), face.list("InnerCoordIndices"));
            self.spend(face, outer.len().saturating_sub(2).max(1) + holes.len() * holes.len() / 64)?;
            corners(face, outer, &mut soup, &mut ring)?;
            if holes.is_empty() {
                fill_ring(&soup.points, &ring, &mut soup.triangles);
                continue;
            }
            let mut rings = vec![ring.clone()];
            for &hole in holes {
                self.spend(face, face.elements(hole).len())?;
                corners(face, face.elements(hole), &mut soup, &mut ring)?;
                rings.push(ring.clone());
            }
            fill_face(&soup.points, &mut rings, &mut soup.triangles);
        }
        Ok(soup)
    }
}
