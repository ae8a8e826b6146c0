//! Items that are given face by face: boundary representations, surface models and face sets.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use rulevm_vm::{Row, Value};

use super::Cause;
use super::builder::Builder;
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::patch::patch;
use crate::kernel::path::Polyline;
use crate::kernel::soup::Soup;
use crate::kernel::triangulate::{fill_face, fill_ring};
use crate::kernel::{Mesh, shells};

pub(super) const KINDS: [&str; 20] = [
    "IfcFacetedBrep",
    "IfcPolygonalFaceSet",
    "IfcTriangulatedFaceSet",
    "IfcTriangulatedIrregularNetwork",
    "IfcFaceBasedSurfaceModel",
    "IfcShellBasedSurfaceModel",
    "IfcFacetedBrepWithVoids",
    "IfcAdvancedBrep",
    "IfcAdvancedBrepWithVoids",
    "IfcConnectedFaceSet",
    "IfcClosedShell",
    "IfcOpenShell",
    "IfcFace",
    "IfcFaceSurface",
    "IfcAdvancedFace",
    "IfcCurveBoundedPlane",
    "IfcCurveBoundedSurface",
    "IfcRectangularTrimmedSurface",
    "IfcBSplineSurfaceWithKnots",
    "IfcRationalBSplineSurfaceWithKnots",
];

/// The triangles of an item so far, and the points that its faces share.
#[derive(Default)]
struct Shell {
    soup: Soup,
    points: HashMap<Row, u32>,
    /// The points of each edge, from its start to its end.
    edges: HashMap<Row, Vec<u32>>,
    /// The loops of the face in hand, kept for their capacity.
    loops: Vec<Vec<u32>>,
}

impl Shell {
    #[inline]
    fn point(&mut self, owner: Instance<'_>, point: Value, name: &str) -> Result<u32> {
        match self.points.entry(point.as_entity().ok_or_else(|| owner.lacks(name))?) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(new) => Ok(*new.insert(self.soup.add_point(owner.place_of(point, name)?))),
        }
    }

    fn vertex(&mut self, vertex: Instance<'_>) -> Result<u32> {
        self.point(vertex, vertex.get("VertexGeometry"), "VertexGeometry")
    }
}

impl Builder<'_> {
    pub(super) fn faces(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let mut shell = Shell::default();
        match item.entity() {
            "IfcFacetedBrep" | "IfcAdvancedBrep" => self.shell(item.need("Outer")?, &mut shell)?,
            "IfcFacetedBrepWithVoids" | "IfcAdvancedBrepWithVoids" => return self.hollow(item),
            "IfcFaceBasedSurfaceModel" => {
                item.some("FbsmFaces")?.try_for_each(|set| self.shell(set?, &mut shell))?
            }
            "IfcShellBasedSurfaceModel" => {
                item.some("SbsmBoundary")?.try_for_each(|set| self.shell(set?, &mut shell))?
            }
            "IfcConnectedFaceSet" | "IfcClosedShell" | "IfcOpenShell" => self.shell(item, &mut shell)?,
            "IfcFace" | "IfcFaceSurface" | "IfcAdvancedFace" => self.face(item, &mut shell)?,
            _ if item.is("IfcTessellatedItem") => shell.soup = self.face_set(item)?,
            _ => shell.soup = self.bounded_surface(item)?,
        }
        self.mended(item, shell.soup)
    }

    fn mended(&mut self, item: Instance<'_>, mut soup: Soup) -> Result<Vec<Mesh>> {
        let (weld, crack) = (self.weld, self.fineness.deviation / 2.0);
        let meshes = self.work(item, |budget| {
            soup.mend(weld, crack, budget).and_then(|()| shells::meshes(soup, budget))
        })?;
        if meshes.is_empty() { Err(item.lacks("faces")) } else { Ok(meshes) }
    }

    /// The voids are hollows whichever way their faces look.
    fn hollow(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let mut all = Soup::default();
        for (position, faces) in [item.need("Outer")].into_iter().chain(item.each("Voids")).enumerate() {
            let mut shell = Shell::default();
            self.shell(faces?, &mut shell)?;
            for mesh in self.mended(item, shell.soup)? {
                let start = all.triangles.len();
                all.add(mesh.points().iter().copied(), mesh.triangles());
                all.triangles[start..]
                    .iter_mut()
                    .filter(|_| position > 0)
                    .for_each(|triangle| triangle.swap(1, 2));
            }
        }
        self.work(item, |budget| shells::meshes(all, budget))
    }

    fn shell(&mut self, faces: Instance<'_>, shell: &mut Shell) -> Result<()> {
        let count = faces.list("CfsFaces").len();
        shell.points.reserve(count);
        shell.soup.triangles.reserve(2 * count);
        faces.some("CfsFaces")?.try_for_each(|face| self.face(face?, shell))
    }

    fn face(&mut self, face: Instance<'_>, shell: &mut Shell) -> Result<()> {
        let (mut loops, bounds) = (std::mem::take(&mut shell.loops), face.some("Bounds")?);
        loops.resize_with(bounds.len(), Vec::new);
        for (bound, ring) in bounds.zip(&mut loops) {
            let bound = bound?;
            ring.clear();
            self.ring(bound.need("Bound")?, shell, ring)?;
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
            if bound.is_false("Orientation") {
                ring.reverse();
            }
        }
        self.spend(face, loops.len() * loops.len() / 64)?;
        if face.entity() == "IfcFace" || !self.curved_face(face, &loops, &mut shell.soup)? {
            if let [ring] = &loops[..] {
                fill_ring(&shell.soup.points, ring, &mut shell.soup.triangles);
            } else {
                loops.retain(|ring| ring.len() > 2);
                fill_face(&shell.soup.points, &mut loops, &mut shell.soup.triangles);
            }
        }
        shell.loops = loops;
        Ok(())
    }

    /// Fills a face, unless its surface is a plane.
    fn curved_face(&mut self, face: Instance<'_>, loops: &[Vec<u32>], soup: &mut Soup) -> Result<bool> {
        let (surface, is_same_sense) = (face.need("FaceSurface")?, !face.is_false("SameSense"));
        let mut read_as = |is_outside: bool| {
            let Some(surface) = self.curved(surface, is_outside)? else { return Ok(false) };
            let (deviation, start) = (self.fineness.deviation, soup.triangles.len());
            let done =
                self.work(face, |budget| patch(soup, &surface, loops, is_same_sense, deviation, budget));
            done.map(|()| true).inspect_err(|_| soup.triangles.truncate(start))
        };
        match read_as(false) {
            Err(fault) if fault.cause() == Cause::Malformed && surface.is("IfcSweptSurface") => read_as(true),
            done => done,
        }
    }

    fn ring(&mut self, of: Instance<'_>, shell: &mut Shell, ring: &mut Vec<u32>) -> Result<()> {
        match of.entity() {
            "IfcPolyLoop" => {
                let polygon = Some(of.list("Polygon"))
                    .filter(|it| !it.is_empty())
                    .ok_or_else(|| of.lacks("Polygon"))?;
                self.spend(of, polygon.len().saturating_sub(2).max(1))?;
                polygon
                    .iter()
                    .try_for_each(|&point| shell.point(of, point, "Polygon").map(|point| ring.push(point)))?;
            }
            "IfcEdgeLoop" => self.edge_loop(of, shell, ring)?,
            "IfcVertexLoop" => ring.push(shell.vertex(of.need("LoopVertex")?)?),
            _ => return Err(of.unsupported("the loop of a face")),
        }
        Ok(())
    }

    fn edge_loop(&mut self, of: Instance<'_>, shell: &mut Shell, ring: &mut Vec<u32>) -> Result<()> {
        let mut edges = Vec::new();
        for oriented in of.some("EdgeList")? {
            let oriented = oriented?;
            let edge = oriented.need("EdgeElement")?;
            if !shell.edges.contains_key(&edge.row) {
                let points = self.edge(edge, shell)?;
                shell.edges.insert(edge.row, points);
            }
            self.spend(edge, shell.edges[&edge.row].len())?;
            edges.push((shell.edges[&edge.row].clone(), oriented.is_false("Orientation")));
        }
        let is_joined = |heeds_flags: bool| {
            let end = |(points, is_reversed): &(Vec<u32>, bool), is_last: bool| {
                let at = if is_last != (heeds_flags && *is_reversed) { points.len() - 1 } else { 0 };
                shell.soup.points[points[at] as usize]
            };
            let mut pairs = edges.iter().zip(edges.iter().cycle().skip(1));
            pairs.all(|(a, b)| (end(a, true) - end(b, false)).length() <= self.fineness.deviation)
        };
        // Some exporters turn an edge to fit its loop, and still flag it as reversed.
        let heeds_flags = [true, false].into_iter().find(|&heeds_flags| is_joined(heeds_flags));
        let heeds_flags =
            heeds_flags.ok_or_else(|| of.fault(Cause::Malformed, "has edges that do not meet"))?;
        for (mut points, is_reversed) in edges {
            if heeds_flags && is_reversed {
                points.reverse();
            }
            ring.append(&mut points);
        }
        Ok(())
    }

    fn edge(&mut self, edge: Instance<'_>, shell: &mut Shell) -> Result<Vec<u32>> {
        let (start, mut end) = (shell.vertex(edge.need("EdgeStart")?)?, shell.vertex(edge.need("EdgeEnd")?)?);
        let bearer = edge.follow("ParentEdge").unwrap_or(edge);
        let curve = if bearer.entity() == "IfcEdgeCurve" { Some(bearer.need("EdgeGeometry")?) } else { None };
        let Some(curve) = curve.filter(|curve| curve.entity() != "IfcLine") else {
            return Ok(vec![start, end]);
        };
        let line = Polyline(self.trace(curve)?);
        let point = |at: u32| shell.soup.points[at as usize];
        if (point(start) - point(end)).extent() <= self.weld / 100.0 {
            end = start;
        }
        let corners = line.between(point(start), point(end), !bearer.is_false("SameSense"), self.weld);
        let corners = corners.into_iter().map(|corner| shell.soup.add_point(corner));
        Ok([start].into_iter().chain(corners).chain([end]).collect())
    }
}
