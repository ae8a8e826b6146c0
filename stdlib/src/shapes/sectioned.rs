//! Solids and surfaces through a row of cross sections along a curve.

use super::Cause;
use super::builder::Builder;
use super::directrix::Mark;
use super::placements::offsets;
use super::read::Result;
use super::sweeps::{are_like, reach};
use crate::curves::instance::Instance;
use crate::curves::route::Frame;
use crate::kernel::loft::Loft;
use crate::kernel::outline::{Outline, shares};
use crate::kernel::path::{Polyline, untwisted};
use crate::kernel::{Mesh, Transform, Vec3};

/// A profile's x is to the left of the curve and its y is upwards.
const UPRIGHT: Transform = Transform { axes: [Vec3::Y, Vec3::Z, Vec3::X], origin: Vec3::ZERO };

struct Section<'m> {
    profile: Instance<'m>,
    outlines: Vec<Outline>,
    /// Where it is along the curve.
    at: f64,
    /// Its place as seen from the curve there.
    offset: Transform,
}

/// A place along the curve, and the curve's frame there.
type Step = (f64, Transform);

impl Builder<'_> {
    fn sections<'m>(&mut self, item: Instance<'m>) -> Result<Vec<Section<'m>>> {
        let count = item.list("CrossSections").len();
        if count < 2 || count != item.list("CrossSectionPositions").len() {
            return Err(
                item.fault(Cause::Malformed, "needs two or more cross sections, and a position for each")
            );
        }
        let section = |profile: Result<Instance<'m>>| {
            let profile = profile?;
            Ok(Section { profile, outlines: self.profile(profile)?, at: 0.0, offset: Transform::IDENTITY })
        };
        let sections: Vec<Section<'m>> = item.each("CrossSections").map(section).collect::<Result<_>>()?;
        sections.iter().try_for_each(|section| are_like(item, &sections[0].outlines, &section.outlines))?;
        Ok(sections)
    }

    pub(super) fn sectioned(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let (mut sections, curve) = (self.sections(item)?, item.need("Directrix")?);
        let route = self.route(curve)?;
        for (section, position) in sections.iter_mut().zip(item.each("CrossSectionPositions")) {
            let position = position?;
            section.at = self.distance_along(curve, position.need("Location")?, "DistanceAlong")?;
            section.offset = beside_curve(position, route.frame(section.at))? * UPRIGHT;
        }
        sections.sort_by(|a, b| a.at.total_cmp(&b.at));
        let stops: Vec<f64> = sections.iter().map(|section| section.at).collect();
        let reach =
            sections.iter().map(|it| reach(&it.outlines) + it.offset.origin.length()).fold(0.0, f64::max);

        let step = |mark: Mark| {
            let Transform { axes: [left, up, along], origin } = mark.station.place(mark.left)?;
            Some((mark.distance, Transform { axes: [along, left, up], origin }))
        };
        let steps: Option<Vec<Step>> =
            self.survey(curve, &route, &stops, reach)?.into_iter().map(step).collect();
        self.loft(
            item,
            &sections,
            &steps.ok_or_else(|| item.fault(Cause::Malformed, "doubles back on itself"))?,
        )
    }

    /// The sections of a spine are placed in space. Between them they keep their places beside the curve.
    pub(super) fn spine(&mut self, item: Instance<'_>) -> Result<Vec<Mesh>> {
        let mut sections = self.sections(item)?;
        let stations = self.stations(item.need("SpineCurve")?, [None; 2])?;
        let frames =
            untwisted(&stations).ok_or_else(|| item.fault(Cause::Malformed, "doubles back on itself"))?;
        let spine = Polyline(stations.iter().map(|station| station.point).collect());
        let shares = shares(&spine.0, false);
        let mut steps: Vec<Step> = shares.iter().copied().zip(frames.iter().copied()).collect();
        self.spend(item, sections.len().saturating_mul(steps.len()) / 16)?;
        for (section, position) in sections.iter_mut().zip(item.each("CrossSectionPositions")) {
            let position = position?;
            let place = Transform { axes: position.directions()?, origin: position.place("Location")? };
            // Rounded, so that a section at a corner of the spine is exactly there.
            let at = (spine.nearest(place.origin).clamp(0.0, spine.stretches() as f64) * 1e6).round() / 1e6;
            let stretch = (at as usize).min(spine.stretches() - 1);
            let fraction = at - stretch as f64;
            let frame = frames[stretch].towards(&frames[stretch + 1], fraction);
            section.at = shares[stretch] * (1.0 - fraction) + shares[stretch + 1] * fraction;
            section.offset = place.relative_to(&frame).ok_or_else(|| item.lacks("SpineCurve"))?;
            steps.push((section.at, frame));
        }
        sections.sort_by(|a, b| a.at.total_cmp(&b.at));
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.loft(item, &sections, &steps)
    }

    /// There must be a step at each section.
    fn loft(&mut self, item: Instance<'_>, sections: &[Section<'_>], steps: &[Step]) -> Result<Vec<Mesh>> {
        if sections[0].at == sections[sections.len() - 1].at {
            return Err(item.fault(Cause::Malformed, "has all its cross sections in one place"));
        }
        let from = |at: f64| &steps[steps.partition_point(|step| step.0 < at)..];
        let member = |member: usize| {
            let mut last = sections[0].outlines[member].clone();
            let mut loft = Loft::new(&last, &(from(sections[0].at)[0].1 * sections[0].offset));
            for pair in sections.windows(2) {
                let (start, end) = (&pair[0], &pair[1]);
                let [first, next] = paired(start, end, member);
                let mut done = start.at;
                // The corners of this pair may not be those of the pair before.
                if first.point_count() != last.point_count() {
                    loft.extend(&first, &(from(start.at)[0].1 * start.offset));
                }
                for &(at, frame) in from(start.at).iter().take_while(|step| step.0 < end.at) {
                    if std::mem::replace(&mut done, at) < at {
                        self.spend(item, 2 * first.point_count())?;
                        let share = (at - start.at) / (end.at - start.at);
                        loft.extend(
                            &first.towards(&next, share),
                            &(frame * start.offset.towards(&end.offset, share)),
                        );
                    }
                }
                self.spend(item, 2 * next.point_count())?;
                loft.extend(&next, &(from(end.at)[0].1 * end.offset));
                last = next;
            }
            Ok(loft.capped(&sections[0].outlines[member], &last))
        };
        (0..sections[0].outlines.len()).map(member).collect()
    }
}

/// A section's position as seen from the curve. Its directions are relative to the curve, as the schema has it, unless
/// its RefDirection is nearer to the curve's own direction than to x.
fn beside_curve(position: Instance<'_>, frame: Option<Frame>) -> Result<Transform> {
    let (mut axes, reference) = (position.directions()?, position.optional_heading("RefDirection")?);
    if let Some(frame) = frame.filter(|frame| reference.is_some_and(|x| x.dot(frame.along) > x[0])) {
        axes = axes.map(|axis| Vec3([frame.along, frame.left, frame.up].map(|other| other.dot(axis))));
    }
    Ok(Transform { axes, origin: offsets(position.need("Location")?)? })
}

/// Two sections' outlines with their corners in pairs: by their tags if they are lines that have different ones.
fn paired(start: &Section<'_>, end: &Section<'_>, member: usize) -> [Outline; 2] {
    let (a, b) = (&start.outlines[member], &end.outlines[member]);
    let (these, those) = (start.profile.list("Tags"), end.profile.list("Tags"));
    if these == those
        || these.len() != a.point_count()
        || those.len() != b.point_count()
        || these.len() > 1024
    {
        return a.paired(b);
    }
    // A point whose tag the other line lacks is joined to the point that the one before it was.
    let (mut pairs, mut i, mut j) = (vec![(0, 0)], 0, 0);
    while i + 1 < these.len() || j + 1 < those.len() {
        match (these.get(i + 1), those.get(j + 1)) {
            (Some(this), Some(that)) if this == that => (i, j) = (i + 1, j + 1),
            (Some(this), _) if !those[j + 1..].contains(this) => i += 1,
            _ => j += 1,
        }
        pairs.push((i, j));
    }
    let (first, second) = pairs.into_iter().map(|(i, j)| (a.rings[0][i], b.rings[0][j])).unzip();
    [first, second].map(|line| Outline { rings: vec![line], is_area: false })
}
