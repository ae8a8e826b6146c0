//! Compiles `rules/` into the bundle that the library embeds.

mod sources;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs, thread};

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::{Options, compile};

/// Set to 1, it embeds no rules, which shortens builds while working on the compiler.
const SKIP_VARIABLE: &str = "RULEVM_SKIP_BUILTIN";
/// The compiler recurses over expressions, and its frames are large when it is not optimised.
const STACK_BYTES: usize = 64 << 20;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=rules");
    println!("cargo::rerun-if-env-changed={SKIP_VARIABLE}");
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(|| embed().map_err(|error| eprintln!("{error}")));
    match worker.map(thread::JoinHandle::join) {
        Ok(Ok(Ok(()))) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

fn embed() -> Result<(), Box<dyn Error>> {
    let mut sources = Vec::new();
    if env::var_os(SKIP_VARIABLE).is_none_or(|value| value != "1") {
        sources = sources::stdlib_sources()?;
        sources.extend(sources::read_sources(&["rules"]).unwrap_or_default());
    }
    let compiled = loop {
        match compile(&sources, &Options::default()) {
            Ok(compiled) => break compiled,
            Err(errors) if sources.is_empty() => return Err(render(&errors, &sources, false).into()),
            Err(errors) => {
                let broken: Vec<_> =
                    errors.iter().filter(|e| e.is_error()).map(|e| e.span.file as usize).collect();
                let names: std::collections::BTreeSet<_> =
                    broken.iter().map(|&file| &sources[file].name).collect();
                println!("cargo::warning=not embedded, since they do not compile: {names:?}");
                let all = broken.iter().any(|&file| sources[file].prelude);
                let kept = sources.into_iter().enumerate().filter(|(file, _)| !all && !broken.contains(file));
                sources = kept.map(|(_, source)| source).collect();
            }
        }
    };
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(folder.join("builtin.rvm"), compiled.bundle.to_bytes())?)
}
