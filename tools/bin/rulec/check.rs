//! `rulec check`.

use std::path::PathBuf;

use rulevm::Note;
use rulevm_compiler::{Options, compile, notes};

use crate::output::{self, Failure, Verdict, counted};
use crate::watch;

#[derive(clap::Args)]
pub struct Arguments {
    /// Rule files, or folders to search for them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Exit with status 1 when there are warnings
    #[arg(long)]
    deny_warnings: bool,
    /// Exit with status 1 when a rule draws a note
    #[arg(long)]
    deny_notes: bool,
    /// Check again whenever a file changes
    #[arg(long)]
    watch: bool,
}

pub fn run(arguments: &Arguments) -> Result<Verdict, Failure> {
    watch::run(arguments.watch, &arguments.paths, || {
        let project = crate::load(&arguments.paths)?;
        let sources = project.sources();
        let mut compiled =
            compile(&sources, &Options::default()).map_err(|errors| output::rejected(&errors, &sources))?;
        compiled.warnings.retain(|warning| !project.is_borrowed(warning.span));
        output::show(&compiled.warnings, &sources);
        let reviews = notes::review(&sources, compiled.bundle.rules(), None);
        let own = reviews.iter().filter(|review| !project.is_borrowed(review.rule));
        let remarks: Vec<_> = own.flat_map(|review| &review.remarks).collect();
        remarks.iter().for_each(|remark| output::say(&(Note::of(remark, &sources).paragraph() + "\n")));
        output::say(&format!(
            "checked {} in {}: {}\n",
            counted(compiled.bundle.rules().len(), "rule"),
            counted(project.files().len(), "file"),
            counted(compiled.warnings.len(), "warning"),
        ));
        Ok(
            if arguments.deny_warnings && !compiled.warnings.is_empty()
                || arguments.deny_notes && !remarks.is_empty()
            {
                Verdict::Faults
            } else {
                Verdict::Success
            },
        )
    })
}
