//! Lets a finding's text hold two wordings: today's, and the one that the first release gave.
//!
//! Baselines and snapshots that were stored with that release know findings by its words. Where the generated
//! words have changed since, the text has both between marks, which are code points that Unicode keeps for
//! such internal use.

pub const START: &str = "\u{FDD0}";
pub const MIDDLE: &str = "\u{FDD1}";
pub const END: &str = "\u{FDD2}";

/// Today's wording and the released one, if they differ.
pub fn split(text: &str) -> Option<[String; 2]> {
    let (before, rest) = text.split_once(START)?;
    let (today, rest) = rest.split_once(MIDDLE)?;
    let (released, after) = rest.rsplit_once(END)?;
    // The plain reading that a rewording keeps may itself have had its digits told apart.
    let inner =
        released.split_once(START).and_then(|(start, rest)| Some((start, rest.split_once(MIDDLE)?.1)));
    let released = inner
        .map_or_else(|| released.to_owned(), |(start, rest)| start.to_owned() + &rest.replacen(END, "", 1));
    Some([today, &released].map(|words| [before, words, after].concat()))
}
