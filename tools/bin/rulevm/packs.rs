//! `rulevm packs`: lists the packs, or copies one out so that it can be adapted.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use rulevm::Pack;

use crate::{Exit, Failure, outputs, terminal};

#[derive(Args)]
pub struct Arguments {
    /// Write this pack's rules, tables and examples to a new folder
    #[arg(long, value_name = "NAME")]
    copy: Option<String>,
    /// The folder for --copy [default: the pack's name]
    #[arg(short, long, value_name = "FOLDER", requires = "copy")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Exit, Failure> {
    match arguments.copy {
        Some(name) => {
            let pack = Pack::named(&name)?;
            copy(pack, &arguments.output.unwrap_or_else(|| pack.name().into()))?;
        }
        None => terminal::print(|out| {
            Pack::all().iter().try_for_each(|pack| {
                writeln!(out, "{:<14}{}", pack.name(), pack.codes().collect::<Vec<_>>().join(" "))
            })
        })?,
    }
    Ok(Exit::Clean)
}

fn copy(pack: Pack, folder: &Path) -> Result<(), Failure> {
    if let Some(taken) = pack.files().map(|(path, _)| folder.join(path)).find(|path| path.exists()) {
        return Err(Failure::Usage(format!(
            "{} exists already; name a new folder with --output",
            taken.display()
        )));
    }
    for (path, bytes) in pack.files() {
        let path = folder.join(path);
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent)
            .map_err(|cause| Failure::Write { target: parent.display().to_string(), cause })?;
        outputs::write_file(&path, |out| out.write_all(bytes))?;
    }
    let (name, folder) = (pack.name(), folder.display());
    terminal::print(|out| {
        writeln!(out, "copied `{name}` to {folder}; run it with `--rules builtin --rules {folder}`")
    })
}

/// The packs in which a code or prefix names a rule.
pub fn with_prefix(text: &str) -> impl Iterator<Item = Pack> {
    let start = code_of(text).to_uppercase();
    Pack::all().iter().copied().filter(move |pack| pack.codes().any(|code| code.starts_with(&start)))
}

/// The pack that has the rule of this whole code.
pub fn with_code(text: &str) -> Option<Pack> {
    Pack::all().iter().copied().find(|pack| pack.codes().any(|code| code.eq_ignore_ascii_case(code_of(text))))
}

pub fn with_parameter(name: &str) -> Option<Pack> {
    Pack::all().iter().copied().find(|pack| pack.has_parameter(name))
}

fn code_of(selector: &str) -> &str {
    selector.split('@').next().unwrap_or_default().trim()
}
