//! `rulevm run`: checks models and writes the reports.

use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::{ArgMatches, Args};
use rulevm::{Baseline, BaselineError, Error, Format, ModelReport, Options, Rules, Severity, TextStyle};

use crate::batch::{self, Input};
use crate::flags::{EngineFlags, LimitFlags, RuleFlags, SelectionFlags, one_of};
use crate::outputs;
use crate::pictures::PictureFlags;
use crate::project::{Project, ProjectFlags};
use crate::{Exit, Failure, model_file, terminal};

/// The findings listed for each rule when people read the only report, and otherwise.
const LISTED_IN_TEXT: usize = 10;
const LISTED: usize = 1000;

#[derive(Args)]
pub struct Arguments {
    /// Models (.ifc, .ifczip, .zip, .gz), folders of them, or - for standard input
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    project: ProjectFlags,

    /// The report's format; repeat it, each time with an --output, for several [default: by extension, or text]
    #[arg(short, long, help_heading = "Output", value_delimiter = ',',
        value_parser = one_of(Format::ALL, Format::name))]
    format: Vec<Format>,
    /// Where the report goes [default: standard output]
    #[arg(short, long, help_heading = "Output", value_name = "PATH")]
    output: Vec<PathBuf>,
    /// The findings listed for each rule, 0 for all [default: one for each cause in text, all in XLSX, otherwise 1000]
    #[arg(long, help_heading = "Output", value_name = "N")]
    max_findings: Option<usize>,
    /// Give every rule a row in the text summary
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
    /// Report the time of each phase and each rule
    #[arg(long, help_heading = "Output")]
    timings: bool,
    /// Count the rows that come through each step of these rules
    #[arg(long, help_heading = "Output", value_name = "LIST", value_delimiter = ',')]
    trace: Vec<String>,
    #[command(flatten)]
    pictures: PictureFlags,

    /// Exit with 1 on warnings too
    #[arg(long, help_heading = "Gating")]
    deny_warnings: bool,
    /// Exit with 1 when a rule draws a note: it may not check what was meant
    #[arg(long, help_heading = "Gating")]
    deny_notes: bool,
    /// List, and fail on, only the findings that this baseline does not hold
    #[arg(long, help_heading = "Gating", value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Record the present findings as a baseline
    #[arg(long, help_heading = "Gating", value_name = "FILE", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,
    /// Pass over the baseline that rulevm.toml names
    #[arg(long, help_heading = "Gating", conflicts_with_all = ["baseline", "write_baseline"])]
    no_baseline: bool,

    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(mut arguments: Arguments, matches: &ArgMatches) -> Result<Exit, Failure> {
    arguments.engine.set_threads();
    let outputs = outputs::pair(&arguments.format, &arguments.output, matches)?;
    let (rules, config) =
        arguments.rules.load(&[&arguments.selection.select[..], &arguments.trace].concat())?;
    let mut options = arguments.selection.options(&rules, &config, &arguments.trace)?;
    arguments.rules.set(&rules, &config, &mut options)?;
    if rules.select(&options).is_empty() {
        return Err(Failure::Usage("these stages and this selection leave no rule to run".into()));
    }
    let mut inputs = batch::find(&arguments.models);
    arguments.project.apply(&config, &mut options);
    arguments.project.admit(&mut inputs)?;
    let recording = arguments.write_baseline.as_deref();
    let configured = config.baseline.as_deref().filter(|_| !arguments.no_baseline && recording.is_none());
    let baseline_path = arguments.baseline.as_deref().or(configured);

    let targets: Vec<_> =
        outputs.iter().filter_map(|output| output.path.as_deref()).chain(recording).collect();
    // A value that is no table's file names nothing that could be overwritten.
    let tables: Vec<PathBuf> =
        options.parameters.values().map(PathBuf::from).filter(|path| path.is_file()).collect();
    let sources =
        rules.files().iter().chain(&tables).chain(&config.path).map(PathBuf::as_path).chain(baseline_path);
    let earlier: Vec<_> =
        inputs.iter().filter_map(|input| arguments.project.previous_of(input.path())).collect();
    let sources = sources.chain(earlier.iter().map(PathBuf::as_path));
    outputs::guard(&targets, &inputs.iter().map(Input::path).chain(sources).collect::<Vec<_>>())?;
    let baseline = baseline_path.map(read_baseline).transpose()?;

    let usual = match outputs.iter().any(|output| output.format == Format::Xlsx) {
        true => 0,
        false if outputs.iter().all(|output| output.format == Format::Text) => LISTED_IN_TEXT,
        false => LISTED,
    };
    let mut style = TextStyle::default();
    (style.every_rule, style.brief) =
        (arguments.verbose, arguments.max_findings.or(config.max_findings).is_none());
    let listed = arguments.max_findings.or(config.max_findings).unwrap_or(usual);
    arguments.engine.apply(&mut options);
    arguments.limits.apply(&mut options);
    options.timings = arguments.timings;
    options.scene = arguments.pictures.limits(&outputs, inputs.len());
    // Whether a finding is new shows only when all of them are looked at.
    let is_gated = baseline.is_some() || recording.is_some();
    options.max_findings = if is_gated { 0 } else { listed };
    options.fingerprints = is_gated || outputs.iter().any(|output| output.format == Format::Sarif);

    let recorded = std::sync::Mutex::new(Baseline::default().relative_to(working_folder()));
    let finish = |mut report: ModelReport| {
        if recording.is_some() {
            let mut recorded = recorded.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            recorded.record(&report);
            recorded.compare(&mut report, false);
        } else if let Some(baseline) = &baseline {
            baseline.compare(&mut report, inputs.len() == 1);
        }
        report.rules.iter_mut().filter(|_| listed > 0).for_each(|rule| rule.list_only(listed));
        report
    };
    let project =
        Project { flags: &arguments.project, rules: &rules, options: &options, kept: <_>::default() };
    let reports = if arguments.project.together {
        let mut reports = batch::check(&inputs, |path| project.check(path));
        project.check_together(&inputs, &mut reports);
        reports.into_iter().map(finish).collect()
    } else if arguments.project.previous.is_some() {
        batch::check(&inputs, |path| finish(project.check(path)))
    } else {
        batch::check(&inputs, |path| finish(check_file(&rules, path, &options, inputs.len() == 1)))
    };

    let mut exit = verdict(&reports, arguments.deny_warnings || config.deny_warnings);
    let has_notes = reports.iter().flat_map(|report| &report.rules).any(|rule| !rule.notes.is_empty());
    if exit == Exit::Clean && has_notes && (arguments.deny_notes || config.deny_notes) {
        exit = Exit::Findings;
    }
    let recorded = recorded.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
    let saved = recording.map(|path| save(&recorded, path, &reports));
    // One output that fails does not cost the others.
    let written = outputs.iter().map(|output| output.write(&reports, style));
    for failure in written.chain(saved).filter_map(Result::err) {
        terminal::error(failure);
        exit = Exit::Trouble;
    }
    remark(&reports, &options, outputs.iter().all(|output| output.path.is_some()));
    std::mem::forget((reports, rules));
    Ok(exit)
}

/// With `is_last` the process is about to end, so that freeing the model would only cost time.
fn check_file(rules: &Rules, path: &Path, options: &Options, is_last: bool) -> ModelReport {
    let name = path.to_string_lossy();
    let checked = model_file::with_bytes(path, |bytes| match rules.read(&name, bytes, options) {
        Ok(model) if is_last => rules.check(&std::mem::ManuallyDrop::new(model), options),
        Ok(model) => rules.check(&model, options),
        Err(report) => *report,
    });
    checked.unwrap_or_else(|cause| ModelReport::unreadable(&name, cause))
}

fn working_folder() -> PathBuf {
    env::current_dir().unwrap_or_default()
}

fn read_baseline(path: &Path) -> Result<Baseline, Failure> {
    let bytes = fs::read(path).map_err(|cause| Error::Io { path: path.to_owned(), cause })?;
    let baseline = Baseline::from_bytes(&bytes).map_err(|error| {
        let advice =
            if matches!(error, BaselineError::Foreign(_)) { "; --write-baseline makes one" } else { "" };
        Failure::Usage(format!("{}: {error}{advice}", path.display()))
    })?;
    Ok(baseline.relative_to(working_folder()))
}

fn verdict(reports: &[ModelReport], deny_warnings: bool) -> Exit {
    let has = |severity| reports.iter().any(|report| report.count(severity) > 0);
    if !reports.iter().all(ModelReport::is_complete) {
        Exit::Trouble
    } else if has(Severity::Error) || (deny_warnings && has(Severity::Warning)) {
        Exit::Findings
    } else {
        Exit::Clean
    }
}

fn save(baseline: &Baseline, path: &Path, reports: &[ModelReport]) -> Result<(), Failure> {
    if reports.iter().any(|report| report.error.is_some()) {
        return Err(Failure::Usage(format!(
            "{} was not written, since a model could not be read",
            path.display()
        )));
    }
    outputs::write_file(path, |out| baseline.write(out))
}

/// Says on standard error what kept the job from being done, and the verdicts if no report shows them.
fn remark(reports: &[ModelReport], options: &Options, is_silent: bool) {
    if let Some(reason) = reports.iter().find_map(|report| report.jit_unavailable.as_ref()) {
        terminal::note(format_args!(
            "--engine {} fell back to the interpreter: {reason}",
            options.engine.name()
        ));
    }
    for report in reports {
        let path = rulevm::printable(&report.path);
        let unevaluated: Vec<_> =
            report.rules.iter().filter(|r| r.error.is_some()).map(|r| r.code.as_str()).collect();
        if let Some(error) = &report.error {
            terminal::error(format_args!("{path}: {error}"));
        } else if !unevaluated.is_empty() {
            terminal::error(format_args!("{path}: {} could not be evaluated", unevaluated.join(", ")));
        }
        if is_silent && report.error.is_none() {
            terminal::diagnostics(&format!("{path} is {}: {}", report.status.name(), report.tally()));
        }
    }
}
