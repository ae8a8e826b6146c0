//! Starts the two commands, the same on a developer's machine and on a build server.

use std::process::Command;

/// The variables that change what a command does. A test that wants one sets it.
const READ: [&str; 5] = ["CI", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "RULEVM_STDLIB"];

fn started(program: &str) -> Command {
    let mut command = Command::new(program);
    for variable in READ {
        command.env_remove(variable);
    }
    command
}

pub fn rulevm() -> Command {
    started(env!("CARGO_BIN_EXE_rulevm"))
}

pub fn rulec() -> Command {
    started(env!("CARGO_BIN_EXE_rulec"))
}
