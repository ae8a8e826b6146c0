//! Finds and reads `.rule` files. The build script includes this module too.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::{fmt, fs, io};

use rulevm_compiler::source::Source;
use walkdir::WalkDir;

#[derive(Debug)]
pub struct SourceError {
    pub path: PathBuf,
    pub cause: io::Error,
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot read {}: {}", self.path.display(), self.cause)
    }
}

impl std::error::Error for SourceError {}

/// Reads these files, and the `.rule` files below these folders by name. A file that comes up twice is read once.
pub fn read_sources(paths: &[impl AsRef<Path>]) -> Result<Vec<Source>, SourceError> {
    let (mut sources, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for path in paths {
        for file in rule_files(path.as_ref())? {
            if seen.insert(fs::canonicalize(&file).unwrap_or_else(|_| file.clone())) {
                sources.push(read_source(&file)?);
            }
        }
    }
    Ok(sources)
}

/// The file itself, or the `.rule` files below the folder.
pub fn rule_files(path: &Path) -> Result<Vec<PathBuf>, SourceError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    // Hidden names are editors' lock files and tools' folders.
    for entry in walk
        .filter_entry(|entry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b"."))
    {
        let entry = entry.map_err(|cause| SourceError { path: path.to_owned(), cause: cause.into() })?;
        let is_rule =
            entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rule"));
        if is_rule && entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        return Err(SourceError {
            path: path.to_owned(),
            cause: io::Error::other("the folder has no .rule file"),
        });
    }
    Ok(files)
}

fn read_source(path: &Path) -> Result<Source, SourceError> {
    let bytes = fs::read(path).map_err(|cause| SourceError { path: path.to_owned(), cause })?;
    decode_source(path, bytes)
}

/// The rule file of this name and content.
pub fn decode_source(path: &Path, bytes: Vec<u8>) -> Result<Source, SourceError> {
    let text = rulevm_compiler::encoding::decode_unicode(&bytes)
        .map_err(|cause| SourceError { path: path.to_owned(), cause: io::Error::other(cause) })?;
    Ok(Source::new(path.to_string_lossy().replace(MAIN_SEPARATOR, "/"), text))
}
