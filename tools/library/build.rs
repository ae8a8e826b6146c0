//! Compiles `rules/` into the bundle that the library embeds, and lists the files of the packs.

mod rule_files;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, thread};

use rulevm_compiler::diagnostic::render;
use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, Passes, compile, compile_query};

const PACKS: &str = "rules/packs";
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
        sources = rulevm_stdlib::sources();
        let rules = rule_files::read_sources(&["rules"])?;
        sources.extend(rules.into_iter().filter(|source| !Path::new(&source.name).starts_with(PACKS)));
    }
    let compiled =
        compile(&sources, &Options::default()).map_err(|errors| render(&errors, &sources, false))?;
    // No run verifies these again.
    for (schema, stage) in
        SchemaId::ALL.into_iter().flat_map(|schema| Stage::ALL.map(|stage| (schema, stage)))
    {
        compiled.bundle.program(schema, stage)?.map(rulevm_stdlib::verify).transpose()?;
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    fs::write(folder.join("packs.rs"), packs()?)?;
    fs::write(folder.join("belongings.rs"), belongings()?)?;
    Ok(fs::write(folder.join("builtin.rvm"), compiled.bundle.to_bytes())?)
}

/// The files of each folder of `rules/packs/`, as a Rust array for `pack.rs`.
fn packs() -> Result<String, Box<dyn Error>> {
    let walk = |folder: &Path| {
        let entries = walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
        entries.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")).flatten()
    };
    let mut packs = Vec::new();
    for pack in walk(Path::new(PACKS)).filter(|entry| entry.depth() == 1 && entry.file_type().is_dir()) {
        let mut files = Vec::new();
        for file in walk(pack.path()).filter(|entry| entry.file_type().is_file()) {
            let inside = file.path().strip_prefix(pack.path())?.to_string_lossy().replace('\\', "/");
            files.push(format!("({inside:?}, include_bytes!({:?}))", std::path::absolute(file.path())?));
        }
        packs.push(format!("Pack {{ name: {:?}, files: &[{}] }}", pack.file_name(), files.join(", ")));
    }
    Ok(format!("&[{}]", packs.join(", ")))
}

/// The links of the standard library's `belongings` in each schema, as a Rust array for `check/product.rs`.
fn belongings() -> Result<String, String> {
    let mut sources = rulevm_stdlib::sources();
    sources.push(Source::new("belongings", "entity.flat_map(belongings)"));
    let links = |schema| {
        let query = compile_query(&sources, schema, Passes::NONE)
            .map_err(|errors| render(&errors, &sources, false))?;
        let links = query.program.inverses.iter().filter_map(|link| Some((link.from.0, link.attribute?.0)));
        Ok(format!("&{:?}", links.collect::<Vec<_>>()))
    };
    Ok(format!("[{}]", SchemaId::ALL.into_iter().map(links).collect::<Result<Vec<_>, String>>()?.join(", ")))
}
