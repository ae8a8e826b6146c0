//! Which report goes where, and the guard that keeps any of them from replacing an input.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use rulevm::{Format, ModelReport, TextStyle};
use same_file::Handle;

use crate::atomic::{HELD_OPEN, is_held_open, write_atomically};
use crate::{Failure, terminal};

pub struct Output {
    pub format: Format,
    /// None for standard output.
    pub path: Option<PathBuf>,
}

/// Pairs formats with paths: in order when there are as many of each, otherwise each path with the format given
/// just before it. A path that is left over gets the format of its extension, and a format standard output.
pub fn pair(formats: &[Format], paths: &[PathBuf], matches: &ArgMatches) -> Result<Vec<Output>, Failure> {
    let places = |flag| matches.indices_of(flag).into_iter().flatten();
    let mut unpaired: Vec<_> = places("format").zip(formats.iter().copied()).collect();
    let (mut outputs, mut previous) = (Vec::new(), 0);
    for (place, path) in places("output").zip(paths) {
        let in_order = (formats.len() == paths.len()).then_some(0);
        let partner =
            in_order.or_else(|| unpaired.iter().rposition(|&(other, _)| previous <= other && other < place));
        previous = place;
        let format = partner.map_or_else(|| Format::of_path(path), |partner| unpaired.remove(partner).1);
        outputs.push(Output { format, path: Some(path.clone()).filter(|path| path != Path::new("-")) });
    }
    outputs.extend(unpaired.into_iter().map(|(_, format)| Output { format, path: None }));
    if outputs.is_empty() {
        outputs.push(Output { format: Format::Text, path: None });
    }

    match outputs.iter().filter(|output| output.path.is_none()).collect::<Vec<_>>()[..] {
        [_, _, ..] => Err(Failure::Usage(
            "only one report can go to standard output; give the others an --output".into(),
        )),
        [Output { format: Format::Bcf | Format::Bcf3 | Format::Xlsx, .. }] if io::stdout().is_terminal() => {
            Err(Failure::Usage(
                "a BCF or XLSX report is a ZIP archive; name a file for it with --output".into(),
            ))
        }
        _ => {
            // Files first, so that they are there whatever happens to the reader of standard output.
            outputs.sort_by_key(|output| output.path.is_none());
            Ok(outputs)
        }
    }
}

/// Refuses, before any work is done, targets that are inputs, are each other, or have no folder.
pub fn guard(targets: &[&Path], inputs: &[&Path]) -> Result<(), Failure> {
    let mut resolved = Vec::new();
    for &target in targets {
        let refusal =
            |reason: &str| Err(Failure::Usage(format!("cannot write {}: {reason}", target.display())));
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (Ok(folder), Some(name), false) = (folder.canonicalize(), target.file_name(), target.is_dir())
        else {
            return refusal(if target.is_dir() { "it is a folder" } else { "its folder does not exist" });
        };
        if target.exists() && !target.is_file() {
            continue;
        }
        let full = target.canonicalize().unwrap_or_else(|_| folder.join(name));
        if resolved.contains(&full) {
            return refusal("it is named for two outputs");
        }
        resolved.push(full);
        if File::options().write(true).open(target).is_err_and(|cause| is_held_open(&cause)) {
            return refusal(HELD_OPEN);
        }
        // Handles see through links, and through names that differ only in case.
        if let Ok(existing) = Handle::from_path(target)
            && inputs.iter().any(|input| handle(input).is_some_and(|input| input == existing))
        {
            return refusal("it is an input of this run");
        }
    }
    Ok(())
}

fn handle(input: &Path) -> Option<Handle> {
    match input == Path::new("-") {
        true => Handle::stdin().ok(),
        // Opening a pipe would wait for its writer, or take its data.
        false => input.is_file().then(|| Handle::from_path(input).ok()).flatten(),
    }
}

pub fn write_file(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    write_atomically(path, fill).map_err(|cause| Failure::Write { target: path.display().to_string(), cause })
}

impl Output {
    pub fn write(&self, reports: &[ModelReport], mut style: TextStyle) -> Result<(), Failure> {
        style.color = self.path.is_none() && terminal::has_color();
        let fill = |out: &mut dyn Write| match self.format {
            Format::Text => style.write(reports, out),
            format => format.write(reports, out),
        };
        match &self.path {
            Some(path) => write_file(path, fill),
            None => terminal::print(fill),
        }
    }
}
