//! `rulec fmt`.

use std::path::{Path, PathBuf};

use rulevm::testing::read_sources;
use rulevm_compiler::syntax::format;

use crate::output::{self, Failure, Verdict, counted};

#[derive(clap::Args)]
pub struct Arguments {
    /// Rule files, or folders to search for them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Show what would change and exit with status 1, instead of writing
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments) -> Result<Verdict, Failure> {
    let sources = read_sources(&crate::wildcards::expanded(&arguments.paths)).map_err(rulevm::Error::from)?;
    let (mut verdict, mut changed) = (Verdict::Success, 0);
    for source in &sources {
        match format(&source.text) {
            Err(errors) => {
                output::show(&errors, std::slice::from_ref(source));
                output::complain(&format!("error: {} is left as it is\n", source.name));
                verdict = Verdict::Unable;
            }
            Ok(text) if text == source.text => {}
            Ok(text) => {
                changed += 1;
                if arguments.check {
                    output::say(&format!(
                        "{} is not formatted\n{}",
                        source.name,
                        output::diff(&source.text, &text)
                    ));
                    verdict = verdict.max(Verdict::Faults);
                } else {
                    output::deliver(Some(Path::new(&source.name)), text.as_bytes())?;
                }
            }
        }
    }
    let done = if arguments.check { "to format" } else { "changed" };
    output::say(&format!("{}, {changed} {done}\n", counted(sources.len(), "file")));
    Ok(verdict)
}
