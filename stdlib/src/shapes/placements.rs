//! Local and linear placements, in the model's unit. Each is worked out once.

use foldhash::HashMap;

use super::Cause;
use super::axes::axes_about;
use super::builder::Builder;
use super::cache::Cache;
use super::read::{Result, is_usable};
use crate::curves::instance::Instance;
use crate::kernel::{Transform, Vec3};

impl Cache {
    /// The transform from an object placement to the project's axes. Every placement on the way to the root is kept,
    /// or the fault that it shares, so that a long chain is walked once.
    pub(super) fn placement(&self, placement: Instance<'_>) -> Result<Transform> {
        let (mut chain, mut positions, mut next) = (Vec::new(), HashMap::default(), Some(placement));
        let mut found = loop {
            let Some(placement) = next else { break Ok(Transform::IDENTITY) };
            let Some(slot) = self.placements.slot(placement.row) else {
                break Err(placement.fault(Cause::Malformed, "is no object placement"));
            };
            if let Some(known) = slot.get() {
                break known.clone();
            }
            // Chains are short, and a circle is still found once it has been gone round again.
            if let Some(start) =
                (chain.len() > 8).then(|| positions.insert(placement.row, chain.len())).flatten()
            {
                // Wherever a circle is entered, the same member is named.
                let members = chain[start..].iter().map(|&(member, _): &(Instance<'_>, _)| member);
                let first = members.min_by_key(|member| member.row).unwrap_or(placement);
                break Err(first.fault(Cause::Cyclic, "is placed relative to itself"));
            }
            chain.push((placement, slot));
            match self.parent(placement) {
                Ok(parent) => next = parent,
                Err(fault) => break Err(fault),
            }
        };
        for (placement, slot) in chain.into_iter().rev() {
            found = found.and_then(|parent| Ok(parent * self.relative(placement)?));
            _ = slot.set(found.clone());
        }
        found
    }

    fn parent<'m>(&self, placement: Instance<'m>) -> Result<Option<Instance<'m>>> {
        match self.grid_of(placement) {
            Some(grid) => grid.optional("ObjectPlacement"),
            None => placement.optional("PlacementRelTo"),
        }
    }

    fn relative(&self, placement: Instance<'_>) -> Result<Transform> {
        match placement.entity() {
            "IfcLocalPlacement" => {
                placement.need("RelativePlacement").and(placement.frame("RelativePlacement"))
            }
            "IfcGridPlacement" => Builder::new(self)?.grid_placement(placement),
            "IfcLinearPlacement" => {
                let axes = placement.need("RelativePlacement")?;
                // The schema offers this copy of the result to those who cannot follow the curve. It also settles what
                // the exporter means by directions of its own.
                let copy =
                    placement.follow("CartesianPosition").and(placement.frame("CartesianPosition").ok());
                match (Builder::new(self)?.on_curve(axes), copy) {
                    (Ok(found), Some(copy)) if !axes.omits("RefDirection") => {
                        Ok(Transform { axes: copy.axes, ..found })
                    }
                    (Err(_), Some(copy)) => Ok(copy),
                    (found, _) => found,
                }
            }
            _ => Err(placement.unsupported("a placement")),
        }
    }
}

impl Builder<'_> {
    /// The transform of an IfcAxis2PlacementLinear.
    fn on_curve(&mut self, axes: Instance<'_>) -> Result<Transform> {
        let point = axes.need("Location")?;
        let curve = point.need("BasisCurve")?;
        let distance = self.distance_along(curve, point, "DistanceAlong")?;
        let frame = self.route(curve)?.frame(distance).filter(|frame| is_usable(frame.point));
        let frame = frame.ok_or_else(|| point.lacks("DistanceAlong"))?;
        let on_curve = Transform { axes: [frame.along, frame.left, frame.up], origin: frame.point };
        // The schema has these directions relative to the curve. Exporters, and the kernels that read their files,
        // have them in the coordinates that the curve is in.
        let (z, x) = (axes.optional_heading("Axis")?, axes.optional_heading("RefDirection")?);
        let directions = axes_about(z.unwrap_or(frame.up), x.or(Some(frame.along)));
        let directions = directions.ok_or_else(|| axes.lacks("RefDirection"))?;
        Ok(Transform { axes: directions, origin: on_curve.point(offsets(point)?) })
    }
}

/// How far a point by distance is from its curve: along that, to the left and upwards.
pub(super) fn offsets(point: Instance<'_>) -> Result<Vec3> {
    let [x, y, z] =
        ["OffsetLongitudinal", "OffsetLateral", "OffsetVertical"].map(|name| point.amount_or(name, 0.0));
    Ok(Vec3([x?, y?, z?]))
}
