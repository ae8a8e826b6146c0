//! Brings the models of a joint store into one frame, and tells when they lie too far apart to be one project.

use foldhash::HashSet;
use rulevm_vm::{Georeference, Member, Model};

use super::Solids;
use crate::shapes::{Transform, Vec3};

/// Elements in the same or in neighbouring squares of this size, in metres, count as near each other. So those within
/// a kilometre always do, and those three apart never.
const SQUARE: f64 = 1000.0;
/// The share of one model's elements that must be near another's. Many models have a marker at the origin.
const NEAR_SHARE: f64 = 0.1;

/// The member whose axes the others are brought into: the first with a place on the map, but no earlier revision.
pub fn leading(members: &[Member]) -> Option<&Member> {
    members.iter().find(|member| member.georeference.is_some() && !member.is_previous)
}

/// From a member's axes to those of the leading one; none where they are the same, or it has no place on the map.
pub fn frame(members: &[Member], member: &Member) -> Option<Transform> {
    let (to, from) = (leading(members)?.georeference.as_ref()?, member.georeference.as_ref()?);
    let Georeference { origin, angle, scale, .. } = *to;
    let offset = (Vec3(from.origin) - Vec3(origin)).turned(-angle);
    let offset = Vec3([offset[0] / scale, offset[1] / scale, offset[2]]);
    let axes = [Vec3::X, Vec3::Y, Vec3::Z].map(|axis| axis.turned(from.angle - angle));
    (offset.length() > 1e-6 || (axes[0] - Vec3::X).length() > 1e-10)
        .then_some(Transform { axes, origin: offset })
}

/// Where a member's elements are, seen from above.
struct Spread {
    squares: Vec<[i64; 2]>,
    reach: HashSet<[i64; 2]>,
    middle: Vec3,
}

impl Spread {
    fn new(mut centres: Vec<Vec3>) -> Spread {
        let squares: Vec<_> =
            centres.iter().map(|at| [0, 1].map(|axis| (at[axis] / SQUARE).floor() as i64)).collect();
        let taken: HashSet<_> = squares.iter().collect();
        let around = |&[x, y]: &[i64; 2]| {
            (0..9).map(move |n| [x.saturating_add(n % 3 - 1), y.saturating_add(n / 3 - 1)])
        };
        let reach = taken.into_iter().flat_map(around).collect();
        let half = centres.len() / 2;
        let median = |axis| centres.select_nth_unstable_by(half, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
        Spread { squares, reach, middle: Vec3([0, 1, 2].map(median)) }
    }

    fn is_near(&self, other: &Spread) -> bool {
        let near = self.squares.iter().filter(|square| other.reach.contains(*square)).count();
        near as f64 >= NEAR_SHARE * self.squares.len() as f64
    }
}

impl Solids {
    /// Two members that no chain of neighbours connects, and the distance between their middles in metres.
    pub fn apart<'m>(&self, model: &'m Model) -> Option<([&'m Member; 2], f64)> {
        let mut centres = vec![Vec::new(); model.members().len()];
        for row in model.rows_of(model.schema().find_entity("IfcElement")?) {
            let (shapes, own, own_row) = self.source(model, row);
            centres[model.member_of(row)?]
                .extend(shapes.envelope(own, own_row).ok().flatten().map(|it| it.centre()));
        }
        let placed = model.members().iter().zip(centres).filter(|(_, centres)| !centres.is_empty());
        let mut rest: Vec<_> = placed.map(|(member, centres)| (member, Spread::new(centres))).collect();
        let mut joined = vec![(!rest.is_empty()).then(|| rest.remove(0))?];
        while let Some(next) =
            rest.iter().position(|(_, a)| joined.iter().any(|(_, b)| a.is_near(b) || b.is_near(a)))
        {
            joined.push(rest.remove(next));
        }
        let [(a, here), (b, there)] = [joined.first()?, rest.first()?];
        Some(([a, b], (here.middle - there.middle).length()))
    }
}
