//! `rulec`: compiles, checks, tests, formats and documents rules.

#[path = "../atomic.rs"]
mod atomic;
mod check;
mod compile;
mod doc;
#[path = "../environment.rs"]
mod environment;
mod fmt;
mod from_ids;
mod lsp;
mod mutate;
mod new;
mod output;
mod test;
mod watch;
#[path = "../wildcards.rs"]
mod wildcards;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use output::{Failure, Verdict};
use rulevm::testing::Project;

/// Compiles, checks, tests, formats and documents IFC rules.
#[derive(Parser)]
#[command(name = "rulec", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "Exit status: 0 success; 1 a test failed, a file is not formatted or a denied warning \
                           was given; 2 the job could not be done, as when rules do not compile.";

#[derive(Subcommand)]
enum Command {
    /// Start a rule, with a passing and a failing example
    New(new::Arguments),
    /// Report the errors and warnings in rules
    Check(check::Arguments),
    /// Run rules on their examples, and compare the findings with snapshots
    Test(test::Arguments),
    /// Lay out rule files in the standard way
    Fmt(fmt::Arguments),
    /// Write the reference of rules, or of the standard library, as Markdown
    Doc(doc::Arguments),
    /// Compile rules into a bundle for `rulevm run --rules`
    Compile(compile::Arguments),
    /// Translate an IDS file into rules
    FromIds(from_ids::Arguments),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Changes nothing; some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::New(arguments) => new::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Doc(arguments) => doc::run(&arguments),
        Command::Compile(arguments) => compile::run(&arguments),
        Command::FromIds(arguments) => from_ids::run(&arguments),
        Command::Lsp { .. } => lsp::run(),
        Command::Completions { shell } => completions(shell),
    };
    ExitCode::from(output::conclude(result) as u8)
}

/// The rule files at these paths.
fn load(paths: &[PathBuf]) -> Result<Project, Failure> {
    Ok(Project::load_with(&environment::sources()?, &wildcards::expanded(paths))?)
}

fn completions(shell: clap_complete::Shell) -> Result<Verdict, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "rulec", &mut script);
    output::deliver(None, &script)?;
    Ok(Verdict::Success)
}
