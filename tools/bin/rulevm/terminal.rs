//! Standard output and standard error. Neither panics when its reader has gone.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use rulevm::printable;

use crate::Failure;

pub fn choose_color(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => ColorChoice::Never.write_global(),
    }
}

/// Whether standard output is to have colour.
pub fn has_color() -> bool {
    // Opening the stream is what makes a Windows console take escape sequences.
    AutoStream::auto(io::stdout()).current_choice() == ColorChoice::AlwaysAnsi
}

/// Writes to standard output. A reader that stops early, as `head` does, is no failure.
pub fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Write { target: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}

pub fn error(message: impl Display) {
    labelled(AnsiColor::Red.on_default().bold(), "error", message);
}

pub fn note(message: impl Display) {
    labelled(AnsiColor::Cyan.on_default(), "note", message);
}

/// Writes lines that need no label.
pub fn diagnostics(text: &str) {
    let _ = writeln!(anstream::stderr(), "{}", printable_lines(text));
}

fn labelled(style: Style, label: &str, message: impl Display) {
    let _ =
        writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", printable_lines(&message.to_string()));
}

pub fn printable_lines(text: &str) -> String {
    let lines = text.trim_end().lines().map(|line| printable(&line.replace('\t', "    ")).into_owned());
    lines.collect::<Vec<_>>().join("\n")
}
