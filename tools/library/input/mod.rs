//! Gets a model's bytes from a file, a pipe or standard input, and unpacks them if they are an archive.
//!
//! What a file is follows from its content, never from its name.

mod archive;
mod file;
#[cfg(test)]
mod tests;

use std::io;
use std::path::Path;

pub(crate) use archive::write_packed;
pub use file::ModelFile;

#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the archive is damaged or cannot be unpacked: {0}")]
    Damaged(String),
    #[error("the archive is truncated")]
    Truncated,
    #[error("the archive holds no .ifc file")]
    NoModel,
    #[error("the archive holds several .ifc files ({0}); unpack it and check the folder")]
    SeveralModels(String),
    #[error("the archive unpacks to more than the limit of {0} bytes")]
    TooLarge(u64),
}

/// Whether a file that is found in a folder is meant to be a model.
pub fn is_model_path(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    !name.starts_with("._")
        && [".ifc", ".ifczip", ".ifc.zip", ".ifc.gz"].iter().any(|end| name.ends_with(end))
}

/// The model in an archive; none if the bytes are no archive.
pub fn unpack(packed: &[u8], limit: u64) -> Result<Option<Vec<u8>>, InputError> {
    match packed {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => archive::unzip(packed, limit).map(Some),
        [0x1F, 0x8B, ..] => archive::gunzip(packed, limit).map(Some),
        _ => Ok(None),
    }
}
