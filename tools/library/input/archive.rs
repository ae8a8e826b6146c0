//! Unpacks the model in a ZIP or gzip archive into memory, up to a limit on its size.

use std::io::{self, Cursor, Read};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;
use zip::result::ZipError;

use super::InputError;

pub(super) fn gunzip(packed: &[u8], limit: u64) -> Result<Vec<u8>, InputError> {
    read_limited(MultiGzDecoder::new(packed), limit)
}

pub(super) fn unzip(packed: &[u8], limit: u64) -> Result<Vec<u8>, InputError> {
    let damaged = |error: ZipError| InputError::Damaged(error.to_string());
    let mut archive = ZipArchive::new(Cursor::new(packed)).map_err(|error| {
        // The directory comes last, so it is what a truncated archive lacks.
        let tail = &packed[packed.len().saturating_sub(66_000)..];
        if tail.windows(4).any(|bytes| bytes == b"PK\x05\x06") {
            damaged(error)
        } else {
            InputError::Truncated
        }
    })?;
    let name = choose(archive.file_names())?;
    let entry = archive.by_name(&name).map_err(damaged)?;
    if entry.size() > limit {
        return Err(InputError::TooLarge(limit));
    }
    read_limited(entry, limit)
}

/// The only `.ifc` file, or else the only file, which the reader will name if it is no model.
fn choose<'a>(names: impl Iterator<Item = &'a str>) -> Result<String, InputError> {
    let is_resource_fork = |name: &str| name.starts_with("__MACOSX/") || name.starts_with("._");
    let files: Vec<_> = names.filter(|name| !name.ends_with('/') && !is_resource_fork(name)).collect();
    let models: Vec<_> = files.iter().filter(|name| name.to_ascii_lowercase().ends_with(".ifc")).collect();
    match (&models[..], &files[..]) {
        (&[name], _) | ([], [name]) => Ok((*name).to_owned()),
        ([], _) => Err(InputError::NoModel),
        _ => {
            let listed: Vec<_> = models.iter().take(5).map(|name| name.escape_debug().to_string()).collect();
            Err(InputError::SeveralModels(listed.join(", ")))
        }
    }
}

/// The size that an archive states is not trusted.
fn read_limited(reader: impl Read, limit: u64) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    reader.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => InputError::Truncated,
        io::ErrorKind::OutOfMemory => InputError::Io(error),
        _ => InputError::Damaged(error.to_string()),
    })?;
    if bytes.len() as u64 > limit { Err(InputError::TooLarge(limit)) } else { Ok(bytes) }
}
