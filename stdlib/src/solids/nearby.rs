//! Finds the elements of a list that are near a solid, which is what a spatial join is made of.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rulevm_vm::{Context, Fault, Natives, Value};

use super::operand::Operand;
use crate::kernel::queries::CONTACT;
use crate::shapes::Bounds;

/// A list of up to this many is searched from end to end.
const FEW: usize = 16;

pub(super) fn register(natives: &mut Natives) {
    natives.add("near", near);
}

#[derive(Clone, Copy)]
enum Place {
    In(Bounds),
    Nowhere,
    /// It is near everything, so that the rule meets it and reports it.
    Unknown,
}

fn place(cx: &Context<'_>, item: Value) -> Result<Place, Fault> {
    Ok(match Operand::read(cx, item)? {
        Operand::Solid(solid) => Place::In(solid.bounds()),
        Operand::Empty => Place::Nowhere,
        Operand::Unknown | Operand::Unbuilt(..) => Place::Unknown,
    })
}

/// Of one list of products.
struct Index {
    places: Vec<OnceLock<Place>>,
    next: AtomicUsize,
    search: OnceLock<Search>,
}

struct Search {
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
    unknown: Vec<usize>,
}

/// By list. One that holds other shapes has none: making those is work, which a cache would share out by chance.
#[derive(Default)]
struct Indexes(Mutex<HashMap<Value, Option<Arc<Index>>>>);

impl Index {
    fn of(cx: &Context<'_>, list: Value) -> Option<Arc<Index>> {
        let items = cx.elements(list);
        if items.len() <= FEW || !cx.is_lasting(list) {
            return None;
        }
        let make = || {
            let places = || items.iter().map(|_| OnceLock::new()).collect();
            let make =
                || Arc::new(Index { places: places(), next: AtomicUsize::new(0), search: OnceLock::new() });
            items.iter().all(|item| !item.is_list()).then(make)
        };
        let mut indexes = cx.cached(Indexes::default).0.lock().unwrap_or_else(PoisonError::into_inner);
        indexes.entry(list).or_insert_with(make).clone()
    }

    fn search(&self, cx: &Context<'_>, items: &[Value]) -> &Search {
        let place_at = |at: usize| {
            *self.places[at].get_or_init(|| match items[at].as_entity() {
                Some(_) => place(cx, items[at]).unwrap_or(Place::Unknown),
                None => Place::Unknown,
            })
        };
        // Building the bodies is most of a clash test, so each worker that arrives helps with it.
        while self.next.load(Relaxed) < items.len() {
            let first = self.next.fetch_add(4, Relaxed);
            (first..items.len().min(first + 4)).for_each(|at| _ = place_at(at));
        }
        self.search.get_or_init(|| {
            let (mut boxes, mut unknown) = (Vec::new(), Vec::new());
            for at in 0..items.len() {
                match place_at(at) {
                    Place::In(Bounds { min, max }) => {
                        boxes.push(GeomWithData::new(Rectangle::from_corners(min.0, max.0), at));
                    }
                    Place::Unknown => unknown.push(at),
                    Place::Nowhere => {}
                }
            }
            Search { tree: RTree::bulk_load(boxes), unknown }
        })
    }
}

fn near(cx: &mut Context<'_>, [list, solid, distance]: [Value; 3]) -> Result<Value, Fault> {
    // Without a distance the body is not read, as in the functions of a pair that this stands in for.
    let Some(distance) = cx.number(distance).filter(|distance| *distance < f64::INFINITY) else {
        return Ok(list);
    };
    let region = match place(cx, solid)? {
        Place::In(bounds) => bounds.grown(distance.max(0.0) + 2.0 * CONTACT),
        Place::Nowhere => Bounds::EMPTY,
        _ => return Ok(list),
    };
    let (items, mut found) = (cx.elements(list), Vec::new());
    if region.is_empty() {
        // Nothing is near a product without a body.
    } else if let Some(index) = Index::of(cx, list) {
        let search = index.search(cx, items);
        let region = AABB::from_corners(region.min.0, region.max.0);
        found.extend(search.tree.locate_in_envelope_intersecting(&region).map(|item| item.data));
        found.extend(&search.unknown);
        found.sort_unstable();
        cx.charge(4 * items.len().ilog2() as usize + 2 * found.len())?;
    } else {
        for (at, &item) in items.iter().enumerate() {
            cx.charge(2)?;
            match place(cx, item)? {
                Place::In(bounds) if bounds.meets(&region) => found.push(at),
                Place::Unknown => found.push(at),
                Place::In(_) | Place::Nowhere => {}
            }
        }
    }
    cx.build_list(|cx, near| near.extend(found.iter().map(|&at| cx.elements(list)[at])))
}
