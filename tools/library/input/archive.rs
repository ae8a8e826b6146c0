//! Unpacks the model in a ZIP or gzip archive into memory, up to a limit on its size, and packs one again.

use std::io::{self, Cursor, Read, Write};

use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::InputError;

pub(super) fn gunzip(packed: &[u8], limit: u64) -> Result<Vec<u8>, InputError> {
    let (mut rest, mut bytes) = (packed, Vec::new());
    // A file can have several members, and tapes and some transfers pad the last with zeros.
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        rest = &rest[start..];
        bytes = read_limited(GzDecoder::new(&mut rest), bytes, limit)?;
    }
    Ok(bytes)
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
    read_limited(entry, Vec::new(), limit)
}

/// `original` is the ZIP archive that the model came in.
pub(crate) fn write_packed(
    name: &str,
    model: &[u8],
    original: Option<&[u8]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (lower, file) = (name.to_ascii_lowercase(), name.rsplit(['/', '\\']).next().unwrap_or(name));
    if lower.ends_with(".gz") {
        let mut encoder = GzEncoder::new(out, <_>::default());
        return encoder.write_all(model).and_then(|()| encoder.try_finish());
    } else if !lower.ends_with(".zip") && !lower.ends_with(".ifczip") {
        return out.write_all(model);
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut member = format!("{}.ifc", file.split('.').next().unwrap_or_default());
    if let Some(mut original) = original.and_then(|bytes| ZipArchive::new(Cursor::new(bytes)).ok()) {
        member = choose(original.file_names()).map_err(io::Error::other)?;
        for position in 0..original.len() {
            let entry = original.by_index_raw(position)?;
            if entry.name() != member {
                archive.raw_copy_file(entry)?;
            }
        }
    }
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
    archive.start_file(member, options.large_file(model.len() as u64 >= u64::from(u32::MAX)))?;
    archive.write_all(model)?;
    out.write_all(archive.finish()?.get_ref())
}

/// The only `.ifc` file, or else the only file, which the reader will name if it is no model.
fn choose<'a>(names: impl Iterator<Item = &'a str>) -> Result<String, InputError> {
    let is_resource_fork =
        |name: &str| name.split(['/', '\\']).any(|part| part == "__MACOSX" || part.starts_with("._"));
    let files: Vec<_> =
        names.filter(|name| !name.ends_with(['/', '\\']) && !is_resource_fork(name)).collect();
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

/// Adds to `bytes`. The size that an archive states is not trusted.
fn read_limited(reader: impl Read, mut bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>, InputError> {
    reader.take((limit - bytes.len() as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(|error| {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => InputError::Truncated,
            io::ErrorKind::OutOfMemory => InputError::Io(error),
            _ => InputError::Damaged(error.to_string()),
        }
    })?;
    if bytes.len() as u64 > limit { Err(InputError::TooLarge(limit)) } else { Ok(bytes) }
}
