//! `rulec check`.

use std::path::PathBuf;

use rulevm_compiler::{Options, compile};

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
        output::say(&format!(
            "checked {} in {}: {}\n",
            counted(compiled.bundle.rules().len(), "rule"),
            counted(project.files().len(), "file"),
            counted(compiled.warnings.len(), "warning"),
        ));
        Ok(if arguments.deny_warnings && !compiled.warnings.is_empty() {
            Verdict::Faults
        } else {
            Verdict::Success
        })
    })
}
