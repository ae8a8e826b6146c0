//! Local and linear placements, in the model's unit. Each is worked out once.

use foldhash::HashMap;

use super::Cause;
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
                let along =
                    placement.need("RelativePlacement").and_then(|axes| Builder::new(self)?.on_curve(axes));
                // The schema offers this copy of the result to those who cannot follow the curve.
                let has_copy = placement.follow("CartesianPosition").is_some();
                along
                    .or_else(|fault| if has_copy { placement.frame("CartesianPosition") } else { Err(fault) })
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
        Ok(Transform { axes: [frame.along, frame.left, frame.up], origin: frame.point } * beside_curve(axes)?)
    }
}

/// An IfcAxis2PlacementLinear as seen from its curve, with x along that, y to the left and z upwards.
pub(super) fn beside_curve(axes: Instance<'_>) -> Result<Transform> {
    let point = axes.need("Location")?;
    let [x, y, z] =
        ["OffsetLongitudinal", "OffsetLateral", "OffsetVertical"].map(|name| point.amount_or(name, 0.0));
    Ok(Transform { axes: axes.directions()?, origin: Vec3([x?, y?, z?]) })
}
