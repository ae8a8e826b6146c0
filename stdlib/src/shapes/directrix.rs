//! The stations along the curve that a section is swept along, be it a plain curve or an alignment.

use super::builder::Builder;
use super::read::{Result, is_usable};
use super::traces::{in_space, is_layered, unfollowable};
use crate::curves::instance::Instance;
use crate::curves::route::{AT_JOINT, Frame, Route};
use crate::kernel::Vec3;
use crate::kernel::path::Station;

/// What finding a frame on one layer of a route counts as, in triangles.
const LAYER: usize = 16;

/// The most halvings of the stretch between two joints. Beyond them the deviation is not kept.
const MOST_HALVINGS: u32 = 12;

/// A frame this far from a joint belongs to the stretch on that side.
const BESIDE_JOINT: f64 = 3.0 * AT_JOINT;

pub(super) struct Mark {
    pub station: Station,
    pub distance: f64,
    /// Square to the curve, and rolled by any cant.
    pub left: Vec3,
}

impl Builder<'_> {
    pub(super) fn route(&mut self, curve: Instance<'_>) -> Result<Route> {
        let cache = self.cache;
        let route = cache.routes.route(in_space(curve), cache.radians, || self.spend(curve, 1024 * LAYER))?;
        route.ok_or_else(|| unfollowable(curve))
    }

    /// An attribute that says how far along a curve something is, by a length or by a parameter.
    pub(super) fn distance_along(
        &mut self,
        curve: Instance<'_>,
        owner: Instance<'_>,
        name: &str,
    ) -> Result<f64> {
        let is_parameter = owner.wrapper(owner.get(name)) == Some("IfcParameterValue");
        // The parameter of an alignment is its distance.
        let is_alignment = is_layered(curve)
            || curve.each("Segments").flatten().next().is_some_and(|it| it.entity() == "IfcCurveSegment");
        if is_parameter && !is_alignment {
            self.length_to(curve, owner.amount(name)?)
        } else {
            owner.amount(name)
        }
    }

    /// The marks of a curve between a solid's StartParam and EndParam, for a section that reaches so far from it.
    pub(super) fn directrix(
        &mut self,
        solid: Instance<'_>,
        curve: Instance<'_>,
        reach: f64,
    ) -> Result<Vec<Mark>> {
        let (curve, names) = (in_space(curve), ["StartParam", "EndParam"]);
        let is_length =
            |name: &&str| solid.wrapper(solid.get(name)).is_some_and(|kind| kind.contains("Length"));
        if !is_layered(curve) && !names.iter().any(is_length) {
            let [from, to] = names.map(|name| (!solid.omits(name)).then(|| solid.amount(name)).transpose());
            let mark = |station| Mark { station, distance: 0.0, left: Vec3::ZERO };
            return Ok(self.stations(curve, [from?, to?])?.into_iter().map(mark).collect());
        }
        let route = self.route(curve)?;
        let mut ends = route.extent().ok_or_else(|| unfollowable(curve))?;
        for (end, name) in ends.iter_mut().zip(names).filter(|(_, name)| !solid.omits(name)) {
            *end = self.distance_along(curve, solid, name)?;
        }
        self.survey(curve, &route, &[ends[0].min(ends[1]), ends[0].max(ends[1])], reach)
    }

    /// Marks at some ascending distances, and as many between them as a section with some reach needs.
    pub(super) fn survey(
        &mut self,
        curve: Instance<'_>,
        route: &Route,
        stops: &[f64],
        reach: f64,
    ) -> Result<Vec<Mark>> {
        let frame = |distance| {
            route.frame(distance).filter(|it| is_usable(it.point)).ok_or_else(|| unfollowable(curve))
        };
        let (apart, mut joints) = (self.flush.max(4.0 * BESIDE_JOINT), stops[..1].to_vec());
        for ends in stops.windows(2) {
            let mut between = route.joints(ends[0] + apart, ends[1] - apart);
            self.spend(curve, between.len())?;
            between.dedup_by(|a, b| *a - *b < apart);
            joints.extend(between.into_iter().chain([ends[1]]));
        }
        let mut marks = Vec::new();
        for (at, &distance) in joints.iter().enumerate() {
            let Frame { point, left, .. } = frame(distance)?;
            let side = |is_there: bool| distance + if is_there { BESIDE_JOINT } else { -BESIDE_JOINT };
            let (arriving, leaving) = (frame(side(at == 0))?, frame(side(at + 1 < joints.len()))?);
            // At a corner the left of either side leans along the other.
            let left = (arriving.left + leaving.left).unit().unwrap_or(left);
            marks.push(Mark {
                station: Station { point, arriving: arriving.along, leaving: leaving.along },
                distance,
                left,
            });
            let Some(&next) = joints.get(at + 1).filter(|&&next| next - distance >= apart) else { continue };
            let mut pending = vec![(distance + BESIDE_JOINT, next - BESIDE_JOINT, 0)];
            while let Some((from, to, halvings)) = pending.pop() {
                self.spend(curve, LAYER * route.layer_count())?;
                let (start, end) = (frame(from)?, frame(to)?);
                let mut miss: f64 = 0.0;
                for share in [0.25, 0.5, 0.75] {
                    let Frame { point, left, .. } = frame(from + (to - from) * share)?;
                    let off = point - start.point;
                    let off = (end.point - start.point).unit().map_or(off, |along| off.cross(along));
                    miss = miss
                        .max(off.length() + reach * (left - start.left.towards(end.left, share)).length());
                }
                if halvings < MOST_HALVINGS
                    && self.fineness.is_coarse(miss, (end.point - start.point).length())
                {
                    let middle = f64::midpoint(from, to);
                    pending.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
                } else if !pending.is_empty() {
                    let station = Station { point: end.point, arriving: end.along, leaving: end.along };
                    marks.push(Mark { station, distance: to, left: end.left });
                }
            }
        }
        Ok(marks)
    }
}
