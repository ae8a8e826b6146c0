//! The viewpoints of topics: one on all of a topic's products, and close-ups where that one shows little.

use std::collections::BTreeSet;
use std::io;

use foldhash::{HashMap, HashSet};

use super::guid;
use super::topics::Topic;
use crate::picture::{Motif, Viewpoint};
use crate::report::shown::{Ensemble, Marks, Shown};
use crate::scene::Contents;
use crate::workers::{map_in_parallel, on_workers};

/// BCF advises against viewpoints with more components than this.
const COMPONENTS: usize = 1000;
const CLOSE_UPS: usize = 2;
/// A close-up is added only if it shows its part of the model this many times as large.
const WORTH_A_CLOSE_UP: f64 = 2.5;
/// For one model or project. Further topics get a camera alone.
const TOPICS_PICTURED: usize = 250;

pub(super) struct View<'a> {
    pub id: String,
    /// The GlobalIds of the subjects, and of the sites.
    pub components: [Vec<&'a str>; 2],
    /// Whether spaces and openings may be among them. Otherwise they would only be in the way.
    pub needs_unseen: bool,
    pub viewpoint: Option<Viewpoint>,
    pub snapshot: Option<Vec<u8>>,
}

struct Studio<'a> {
    ensemble: &'a Ensemble<'a>,
    /// One for each of its scenes.
    contents: Vec<Contents>,
}

/// The views of each topic.
pub(super) fn of<'a>(topics: &[Topic<'a>], ensemble: &Ensemble) -> io::Result<Vec<Vec<View<'a>>>> {
    let mut pictured = 0;
    let mut is_pictured = |topic: &Topic| {
        pictured += usize::from(topic.marks.iter().any(has_product));
        pictured <= TOPICS_PICTURED
    };
    let jobs: Vec<_> = topics.iter().map(|topic| (topic, is_pictured(topic))).collect();
    on_workers(|| {
        let studio =
            Studio { ensemble, contents: map_in_parallel(&ensemble.scenes, |scene| Contents::of(scene)) };
        map_in_parallel(&jobs, |&(topic, is_pictured)| studio.views(topic, is_pictured)).into_iter().collect()
    })
}

impl Studio<'_> {
    fn views<'a>(&self, topic: &Topic<'a>, is_pictured: bool) -> io::Result<Vec<View<'a>>> {
        let (mut views, batches) = (Vec::new(), batches(&topic.marks));
        for (position, marks) in batches.iter().enumerate() {
            views.push(view(topic, marks, &self.motif(marks), is_pictured && position == 0)?);
        }
        let Some(first) = batches.first().filter(|_| is_pictured) else { return Ok(views) };
        let (whole, mut seen) = (self.motif(first).size(), HashSet::default());
        let distinct = first.iter().filter(|marks| seen.insert(marks.both())).take(CLOSE_UPS);
        for marks in distinct.map(std::slice::from_ref) {
            let motif = self.motif(marks).close_up();
            if motif.has_marked() && motif.size() * WORTH_A_CLOSE_UP < whole {
                views.push(view(topic, marks, &motif, true)?);
            }
        }
        Ok(views)
    }

    fn motif(&self, marks: &[Marks]) -> Motif<'_> {
        let mut colors = HashMap::default();
        for (shown, color) in colored(marks) {
            let Some(scene) = self.ensemble.find(shown.model) else { continue };
            for &element in self.contents[scene].members(shown.instance) {
                colors.entry((scene, element)).or_insert(color);
            }
        }
        let elements = self.contents.iter().enumerate().flat_map(|(scene, contents)| {
            contents.elements.iter().enumerate().map(move |(position, element)| ((scene, position), element))
        });
        let contacts = marks.iter().filter_map(|marks| marks.contact).collect();
        Motif::new(elements.map(|(key, element)| (element, colors.get(&key).copied())), contacts)
    }
}

fn view<'a>(topic: &Topic, marks: &[Marks<'a>], motif: &Motif, is_pictured: bool) -> io::Result<View<'a>> {
    let (mut components, mut seen) = ([Vec::new(), Vec::new()], BTreeSet::new());
    for (shown, color) in colored(marks) {
        components[color].extend(shown.global_id.filter(|id| is_global_id(id) && seen.insert(*id)));
    }
    let viewpoint = if is_pictured { motif.best_viewpoint() } else { motif.plain_viewpoint() };
    let snapshot = viewpoint.as_ref().filter(|_| is_pictured).map(|viewpoint| motif.snapshot(viewpoint));
    // A viewpoint never changes in BCF, so a tracker keeps the one that it has under this GUID.
    let place = viewpoint.iter().map(|it| format!("{:.2?}", it.camera.position.0)).collect::<String>();
    let id = guid(&[&topic.id, place.as_str()].into_iter().chain(seen).collect::<Vec<_>>());
    let needs_unseen = !motif.marks_only_built();
    Ok(View { id, components, needs_unseen, viewpoint, snapshot: snapshot.transpose()? })
}

/// The subjects and then the sites, each once and with its colour.
fn colored<'a>(marks: &[Marks<'a>]) -> Vec<(Shown<'a>, usize)> {
    let of = |color: usize| marks.iter().filter_map(move |marks| Some((marks.both()[color]?, color)));
    let mut seen = HashSet::default();
    of(0).chain(of(1)).filter(|&(shown, _)| seen.insert(shown)).collect()
}

fn has_product(marks: &Marks) -> bool {
    marks.both().iter().any(Option::is_some)
}

/// Divides the findings that have products so that no viewpoint gets too many.
fn batches<'a>(all: &[Marks<'a>]) -> Vec<Vec<Marks<'a>>> {
    let (mut batches, mut seen) = (Vec::<Vec<_>>::new(), HashSet::default());
    for &marks in all.iter().filter(|marks| has_product(marks)) {
        let new = marks.both().into_iter().flatten().filter(|shown| !seen.contains(shown)).count();
        match batches.last_mut() {
            Some(batch) if seen.len() + new <= COMPONENTS => batch.push(marks),
            _ => {
                seen.clear();
                batches.push(vec![marks]);
            }
        }
        seen.extend(marks.both().into_iter().flatten());
    }
    batches
}

/// A malformed GlobalId would make the whole viewpoint invalid.
fn is_global_id(text: &str) -> bool {
    text.len() == 22 && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$')
}
