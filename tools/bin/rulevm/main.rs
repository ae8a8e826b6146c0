//! The `rulevm` command: checks models, and answers questions about them and about rules.

#[path = "../atomic.rs"]
mod atomic;
mod batch;
mod catalogue;
mod config;
#[path = "../environment.rs"]
mod environment;
mod fix;
mod flags;
mod inspect;
#[cfg(unix)]
mod mapped;
mod model_file;
mod outputs;
mod packs;
mod pictures;
mod project;
mod query;
mod run;
mod terminal;
#[path = "../wildcards.rs"]
mod wildcards;

use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};

/// Checks IFC models against buildingSMART's rules, IDS specifications and rules of your own.
#[derive(Parser)]
#[command(name = "rulevm", version, after_help = EXIT_STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    color: ColorChoice,
}

const EXIT_STATUSES: &str = "Exit status: 0 no errors, 1 errors found, 2 the job could not be done.";

#[derive(Subcommand)]
enum Command {
    /// Check models
    #[command(after_help = EXIT_STATUSES)]
    Run(Box<run::Arguments>),
    /// Write a copy of a model with the findings mended that have a fix
    #[command(after_help = "Exit status: 0 no errors remain, 1 some do, 2 the job could not be done.")]
    Fix(Box<fix::Arguments>),
    /// List the rules
    List(catalogue::ListArguments),
    /// Show what a rule is for, how to satisfy it, and its source
    Explain(catalogue::ExplainArguments),
    /// List the packs of project rules, or copy one out to adapt it
    Packs(packs::Arguments),
    /// Evaluate an expression of the rule language on a model
    Query(query::Arguments),
    /// Show what there is to check in a model: units, storeys, entities, properties and their values
    Inspect(inspect::Arguments),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

/// How a command ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}

/// Why a command could not do its job.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{0}{advice}", advice = advice(.0))]
    Library(#[from] rulevm::Error),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write {target}: {cause}")]
    Write { target: String, cause: std::io::Error },
}

/// What the library cannot say, since it knows no command.
fn advice(error: &rulevm::Error) -> String {
    let in_pack = |pack: rulevm::Pack| format!("; the pack `{0}` has it, so add `--pack {0}`", pack.name());
    match error {
        rulevm::Error::UnknownRule { code, .. } if let Some(pack) = packs::with_prefix(code).next() => {
            in_pack(pack)
        }
        rulevm::Error::UnknownParameter { name, .. } if let Some(pack) = packs::with_parameter(name) => {
            in_pack(pack)
        }
        rulevm::Error::UnknownParameter { suggestion: None, .. } => {
            "; `rulevm explain CODE` shows those of a rule".into()
        }
        rulevm::Error::UnknownRule { suggestion: None, .. } => "; `rulevm list` shows them all".into(),
        _ => String::new(),
    }
}

fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    terminal::choose_color(arguments.color);
    let done = match arguments.command {
        Command::Run(arguments) => {
            run::run(*arguments, matches.subcommand_matches("run").unwrap_or(&matches))
        }
        Command::Fix(arguments) => fix::run(*arguments),
        Command::List(arguments) => catalogue::list(arguments),
        Command::Explain(arguments) => catalogue::explain(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Packs(arguments) => packs::run(arguments),
        Command::Query(arguments) => query::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rulevm", &mut script);
            terminal::print(|out| out.write_all(&script)).map(|()| Exit::Clean)
        }
    };
    let exit = done.unwrap_or_else(|failure| {
        match failure {
            Failure::Library(error @ rulevm::Error::Rejected { .. }) => {
                terminal::diagnostics(&error.to_string())
            }
            other => terminal::error(other),
        }
        Exit::Trouble
    });
    ExitCode::from(exit as u8)
}
