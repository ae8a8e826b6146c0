//! Decides which records can go without leaving a reference dangling.
//!
//! It goes by the file's bytes, since a record of an unknown entity or a misplaced value refers to instances too, and
//! the store knows nothing of those. A `#12` in a text or a comment keeps its record as well, which harms nothing.

use std::ops::Range;

use foldhash::HashMap;
use rulevm_vm::mentions;

use super::splice::Splice;

/// A record that a fix would remove.
pub(super) struct Candidate {
    pub id: u64,
    pub record: Range<usize>,
}

/// For each candidate, whether something that stays refers to it once the splices are made. Both lists are in the
/// order of the file.
pub(super) fn are_needed(bytes: &[u8], candidates: &[Candidate], splices: &[Splice]) -> Vec<bool> {
    /// How much of the file one thread searches at a time.
    const PIECE: usize = 4 << 20;
    const SIEVE: usize = 1 << 20;
    if candidates.is_empty() {
        return Vec::new();
    }
    let positions: HashMap<u64, usize> = candidates.iter().map(|candidate| candidate.id).zip(0..).collect();
    // Few mentions are of a candidate, and this tells most of the others sooner than the table does.
    let mut sieve = vec![false; SIEVE];
    candidates.iter().for_each(|candidate| sieve[candidate.id as usize % SIEVE] = true);
    let holder = |at: usize| {
        let after = candidates.partition_point(|candidate| candidate.record.start <= at);
        after.checked_sub(1).filter(|&last| candidates[last].record.contains(&at))
    };
    let is_replaced = |at: usize| {
        let after = splices.partition_point(|splice| splice.range.start <= at);
        after > 0 && splices[after - 1].range.contains(&at)
    };
    let search = |&start: &usize| {
        let own = mentions(&bytes[start..]).take_while(|&(at, _)| at < PIECE);
        let own = own.filter(|&(_, id)| sieve[id as usize % SIEVE]);
        let found = own.filter_map(|(at, id)| Some((start + at, *positions.get(&id)?)));
        found.filter(|&(at, _)| !is_replaced(at)).map(|(at, target)| (holder(at), target)).collect::<Vec<_>>()
    };
    // From the candidate that refers, or from none for any other record.
    let mut links =
        crate::workers::map_in_parallel(&Vec::from_iter((0..bytes.len()).step_by(PIECE)), search).concat();
    for splice in splices {
        let source = holder(splice.range.start).filter(|_| !splice.range.is_empty());
        links.extend(
            mentions(splice.text.as_bytes()).filter_map(|(_, id)| Some((source, *positions.get(&id)?))),
        );
    }
    links.sort_unstable();
    let (mut is_needed, mut waiting) = (vec![false; candidates.len()], vec![None]);
    while let Some(source) = waiting.pop() {
        let own =
            links[links.partition_point(|link| link.0 < source)..].iter().take_while(|link| link.0 == source);
        waiting.extend(
            own.filter(|link| !std::mem::replace(&mut is_needed[link.1], true)).map(|link| Some(link.1)),
        );
    }
    is_needed
}
