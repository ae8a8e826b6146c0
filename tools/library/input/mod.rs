//! Gets a model's bytes from a file, a pipe or standard input, and unpacks them if they are an archive.
//!
//! What a file is follows from its content, never from its name.

mod archive;
mod mapped;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use mapped::Mapped;
use rulevm_vm::Input;

/// Smaller files are read outright, which is quicker than mapping them.
const MAP_FROM_BYTES: u64 = 256 << 10;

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
    #[error("the archive unpacks to more than the limit of {0} bytes; --unpack-limit raises it")]
    TooLarge(u64),
}

/// The bytes of a model.
pub struct Bytes(Storage);

enum Storage {
    Owned(Vec<u8>),
    Mapped(Mapped),
}

impl Input for Bytes {
    fn bytes(&self) -> &[u8] {
        match &self.0 {
            Storage::Owned(bytes) => bytes,
            Storage::Mapped(mapped) => mapped.bytes(),
        }
    }

    fn release(&self, range: Range<usize>) {
        if let Storage::Mapped(mapped) = &self.0 {
            mapped.release(range);
        }
    }
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path, unpacked_limit: u64) -> Result<Bytes, InputError> {
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().lock().read_to_end(&mut bytes)?;
    } else {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        // Pipes and some network file systems cannot be mapped.
        if metadata.is_file()
            && metadata.len() >= MAP_FROM_BYTES
            && let Ok(mapped) = Mapped::new(&file)
        {
            return unpack(Bytes(Storage::Mapped(mapped)), unpacked_limit);
        }
        file.read_to_end(&mut bytes)?;
    }
    from_bytes(bytes, unpacked_limit)
}

pub fn from_bytes(bytes: Vec<u8>, unpacked_limit: u64) -> Result<Bytes, InputError> {
    unpack(Bytes(Storage::Owned(bytes)), unpacked_limit)
}

/// Whether a file that is found in a folder is meant to be a model.
pub fn is_model_path(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    !name.starts_with("._")
        && [".ifc", ".ifczip", ".ifc.zip", ".ifc.gz"].iter().any(|end| name.ends_with(end))
}

fn unpack(packed: Bytes, limit: u64) -> Result<Bytes, InputError> {
    let unpacked = match packed.bytes() {
        zip @ [b'P', b'K', 3, 4, ..] | zip @ [b'P', b'K', 5, 6, ..] => archive::unzip(zip, limit)?,
        gzip @ [0x1F, 0x8B, ..] => archive::gunzip(gzip, limit)?,
        _ => return Ok(packed),
    };
    Ok(Bytes(Storage::Owned(unpacked)))
}
