//! `rulec from-ids`.

use std::fs;
use std::path::PathBuf;

use rulevm_compiler::ids::translate;

use crate::output::{self, Failure, Verdict};

#[derive(clap::Args)]
pub struct Arguments {
    /// The IDS file
    file: PathBuf,
    /// Where to write the rules [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Verdict, Failure> {
    let (file, target) = (arguments.file.as_path(), arguments.output.as_deref());
    output::protect(target, [file])?;
    let bytes = fs::read(file).map_err(Failure::file("read", file))?;
    let translation = match translate(&file.display().to_string(), &bytes) {
        Ok(translation) => translation,
        Err(problem) => {
            output::complain(&format!("{}\n", problem.to_string().trim_end()));
            return Ok(Verdict::Unable);
        }
    };
    output::deliver(target, translation.source().as_bytes())?;
    for warning in &translation.warnings {
        output::complain(&format!("{}\n", warning.to_string().trim_end()));
    }
    let mut verdict = Verdict::Success;
    for problem in
        translation.specifications.iter().filter_map(|specification| specification.rule.as_ref().err())
    {
        output::complain(&format!("{}\n", problem.to_string().trim_end()));
        verdict = Verdict::Unable;
    }
    Ok(verdict)
}
