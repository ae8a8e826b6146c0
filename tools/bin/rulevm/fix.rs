//! `rulevm fix`: writes a copy of a model with what can be mended mended.

use std::path::{Path, PathBuf};

use clap::Args;
use rulevm::{FixOptions, Fixed, Severity, printable};

use crate::flags::{EngineFlags, LimitFlags, RuleFlags, SelectionFlags};
use crate::{Exit, Failure, model_file, outputs, terminal};

#[derive(Args)]
pub struct Arguments {
    /// The model, which is never written; - for standard input
    model: PathBuf,
    /// Where the fixed model goes; it is packed if the name ends with .ifczip, .zip or .gz
    #[arg(short, long, value_name = "PATH", required_unless_present = "diff")]
    output: Option<PathBuf>,
    /// Also apply the fixes that change data, such as a new GlobalId
    #[arg(long = "unsafe")]
    is_unsafe: bool,
    /// Show the edits, and write nothing
    #[arg(long)]
    diff: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.engine.set_threads();
    let (rules, config) = arguments.rules.load(&arguments.selection.select)?;
    let mut options = arguments.selection.options(&rules, &config, &[])?;
    arguments.rules.set(&rules, &config, &mut options)?;
    arguments.engine.apply(&mut options);
    arguments.limits.apply(&mut options);
    let target = arguments.output.as_deref().filter(|_| !arguments.diff);
    let is_piped = target == Some(Path::new("-"));
    let tables: Vec<PathBuf> = options.parameters.values().map(PathBuf::from).collect();
    let inputs = rules.files().iter().chain(&tables).chain(&config.path).chain([&arguments.model]);
    outputs::guard(
        target.filter(|_| !is_piped).as_slice(),
        &inputs.map(PathBuf::as_path).collect::<Vec<_>>(),
    )?;

    let mut fixing = FixOptions::default();
    (fixing.is_unsafe, fixing.lists_changes) = (arguments.is_unsafe, arguments.diff);
    let name = arguments.model.to_string_lossy();
    let fixed = model_file::with_bytes(&arguments.model, |bytes| rules.fix(&name, bytes, &options, fixing));
    let fixed = fixed.map_err(|cause| Failure::Usage(format!("{name}: {cause}")))??;
    match target {
        Some(_) if is_piped => terminal::print(|out| out.write_all(&fixed.bytes))?,
        Some(path) => outputs::write_file(path, |out| fixed.write_as(&path.to_string_lossy(), out))?,
        None => terminal::print(|out| fixed.write_changes(out))?,
    }
    let summary = summary(&fixed, target);
    if is_piped || arguments.diff {
        terminal::diagnostics(&summary);
    } else {
        terminal::print(|out| out.write_all(summary.as_bytes()))?;
    }
    Ok(if !fixed.rules.iter().all(|rule| rule.is_complete) {
        Exit::Trouble
    } else if fixed.remaining(Severity::Error) > 0 {
        Exit::Findings
    } else {
        Exit::Clean
    })
}

fn summary(fixed: &Fixed, target: Option<&Path>) -> String {
    let mut rows = Vec::new();
    // Writing to memory cannot fail.
    let _ = fixed.write_summary(&mut rows);
    let place = target.map_or_else(|| "nothing was written; with these edits".into(), Path::to_string_lossy);
    let more = match fixed.rules.iter().map(|rule| rule.unsafe_fixes).sum::<u64>() {
        0 => String::new(),
        count => format!(", and --unsafe would mend up to {count} of them"),
    };
    format!("{}{}: {}{more}\n", String::from_utf8_lossy(&rows), printable(&place), fixed.tally())
}
