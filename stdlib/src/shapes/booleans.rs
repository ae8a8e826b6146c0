//! Boolean results, and the half spaces that clip them.

use foldhash::HashSet;

use super::Cause;
use super::builder::{Builder, place};
use super::read::Result;
use crate::curves::instance::Instance;
use crate::kernel::clip::HalfSpace;
use crate::kernel::outline::Outline;
use crate::kernel::{Bounds, Part, Transform, Vec3, boolean, loft};

fn is_half_space(item: Instance<'_>) -> bool {
    matches!(item.entity(), "IfcHalfSpaceSolid" | "IfcBoxedHalfSpace" | "IfcPolygonalBoundedHalfSpace")
}

impl Builder<'_> {
    pub(super) fn boolean(&mut self, item: Instance<'_>, out: &mut Vec<Part>) -> Result<()> {
        // Exporters cut a beam hundreds of times in a row, so the first operands are followed without recursion.
        let (mut chain, mut seen, mut first) = (Vec::new(), HashSet::default(), item);
        while let "IfcBooleanResult" | "IfcBooleanClippingResult" = first.entity() {
            if !seen.insert(first.row) {
                return Err(first.fault(Cause::Cyclic, "contains itself"));
            }
            self.spend(first, 1)?;
            chain.push(first);
            first = first.need("FirstOperand")?;
        }
        let (mut parts, mut cutters) = (self.operand(first)?, Vec::new());
        for step in chain.into_iter().rev() {
            let (operator, second) = (step.text("Operator"), step.need("SecondOperand")?);
            if operator != Some("DIFFERENCE") {
                parts = self.cut(step, parts, &std::mem::take(&mut cutters))?;
            }
            match (operator, is_half_space(second)) {
                (Some("DIFFERENCE"), true) => parts = self.clip(second, parts, &mut cutters)?,
                (Some("DIFFERENCE"), false) => cutters.append(&mut self.operand(second)?),
                (Some("INTERSECTION"), true) if second.entity() != "IfcPolygonalBoundedHalfSpace" => {
                    parts = self.clipped(second, &parts, half_space(second)?.opposite())?;
                }
                (Some("INTERSECTION"), is_bounded) => {
                    let others =
                        if is_bounded { self.column(second, &parts)? } else { self.operand(second)? };
                    parts = self.common(step, &parts, &others)?;
                }
                (Some("UNION"), _) => {
                    self.operand(second)?.into_iter().try_for_each(|it| self.join(step, &mut parts, it))?
                }
                _ => return Err(step.lacks("Operator")),
            }
        }
        out.append(&mut self.cut(item, parts, &cutters)?);
        Ok(())
    }

    fn operand(&mut self, operand: Instance<'_>) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        self.item(operand, &mut parts).map(|()| parts)
    }

    fn cut(&mut self, item: Instance<'_>, parts: Vec<Part>, cutters: &[Part]) -> Result<Vec<Part>> {
        if cutters.is_empty() {
            return Ok(parts);
        }
        let flush = self.flush;
        let cut =
            |part| self.work(item, |budget| boolean::difference(part, cutters, flush, budget)).transpose();
        parts.iter().filter_map(cut).collect()
    }

    fn common(&mut self, item: Instance<'_>, these: &[Part], those: &[Part]) -> Result<Vec<Part>> {
        let (pairs, flush) = (these.iter().flat_map(|a| those.iter().map(move |b| (a, b))), self.flush);
        pairs
            .filter_map(|(a, b)| {
                self.work(item, |budget| boolean::intersection(a, b, flush, budget)).transpose()
            })
            .collect()
    }

    /// Adds a part, as one with those that it may overlap.
    fn join(&mut self, item: Instance<'_>, parts: &mut Vec<Part>, mut new: Part) -> Result<()> {
        self.spend(item, parts.len() / 16)?;
        let (reach, is_closed) = (new.envelope().grown(-self.weld), new.mesh.is_closed());
        for near in
            parts.extract_if(.., |part| is_closed && part.mesh.is_closed() && part.envelope().meets(&reach))
        {
            new = self.work(item, |budget| boolean::union(&near, &new, budget))?;
        }
        parts.push(new);
        Ok(())
    }

    fn clipped(&mut self, item: Instance<'_>, parts: &[Part], space: HalfSpace) -> Result<Vec<Part>> {
        let weld = self.weld;
        parts
            .iter()
            .filter_map(|part| {
                self.work(item, |budget| boolean::clipped(part, space, weld, budget)).transpose()
            })
            .collect()
    }

    /// Takes a half space from some parts. One whose boundary makes a difference becomes a cutter instead.
    fn clip(&mut self, item: Instance<'_>, parts: Vec<Part>, cutters: &mut Vec<Part>) -> Result<Vec<Part>> {
        let space = half_space(item)?;
        if item.entity() == "IfcPolygonalBoundedHalfSpace" {
            let (boundary, frame) = (self.boundary(item)?, item.frame("Position")?);
            let (taken, ring) = (self.clipped(item, &parts, space.opposite())?, &boundary.rings[0]);
            let count: usize = taken.iter().map(|part| part.mesh.points().len()).sum();
            self.spend(item, count.saturating_mul(ring.len()) / 16)?;
            // A point to the left of every side is inside, whether or not the boundary is convex.
            let is_inside = |point: Vec3| {
                let point = Vec3(frame.axes.map(|axis| axis.dot(point - frame.origin)));
                let mut sides = ring.iter().zip(ring.iter().cycle().skip(1));
                sides.all(|(&from, &to)| {
                    (to - from).cross(point - from)[2] >= -self.flush * (to - from).length()
                })
            };
            if !taken.iter().flat_map(Part::points).all(is_inside) {
                cutters.append(&mut self.column(item, &parts)?);
                return Ok(parts);
            }
        }
        self.clipped(item, &parts, space)
    }

    fn boundary(&mut self, item: Instance<'_>) -> Result<Outline> {
        let flat =
            self.trace(item.need("PolygonalBoundary")?)?.into_iter().map(|at| Vec3::plan(at[0], at[1]));
        Outline::area(vec![flat.collect()]).ok_or_else(|| item.lacks("PolygonalBoundary"))
    }

    /// As much of a bounded half space as could meet some parts.
    fn column(&mut self, item: Instance<'_>, parts: &[Part]) -> Result<Vec<Part>> {
        let (boundary, frame) = (self.boundary(item)?, item.frame("Position")?);
        let around =
            |part: &Part| part.transform.relative_to(&frame).map(|it| part.mesh.bounds().transformed(&it));
        let Some(bounds) = parts.iter().filter_map(around).reduce(Bounds::union) else {
            return Ok(Vec::new());
        };
        let bounds = bounds.grown(bounds.size().extent() / 8.0 + 16.0 * self.flush);
        let mesh = loft::extrude(&boundary, Vec3::Z * bounds.size()[2]);
        let column = place(item, mesh, frame * Transform::translation(Vec3::Z * bounds.min[2]))?;
        self.clipped(item, &[column], half_space(item)?.opposite())
    }
}

/// The box of a boxed half space is only an aid to calculation, and plays no part.
fn half_space(item: Instance<'_>) -> Result<HalfSpace> {
    let surface = item.need("BaseSurface")?;
    let plane = surface.plane()?.ok_or_else(|| surface.unsupported("the base of a half space"))?;
    let agrees = item.get("AgreementFlag").as_bool().ok_or_else(|| item.lacks("AgreementFlag"))?;
    Ok(HalfSpace { point: plane.origin, normal: plane.axes[2] * if agrees { -1.0 } else { 1.0 } })
}
