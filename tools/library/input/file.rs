//! A model's file, and whether it has changed since it was opened. An export over it does that.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::SystemTime;

/// An open model file, or standard input.
#[derive(Debug)]
pub struct ModelFile {
    /// None for standard input.
    file: Option<File>,
    opened_as: Option<Stamp>,
}

/// The length and the time of the last change.
type Stamp = (u64, Option<SystemTime>);

impl ModelFile {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let file = (path != Path::new("-")).then(|| File::open(path)).transpose()?;
        Ok(Self { opened_as: file.as_ref().and_then(stamp), file })
    }

    /// The file and the length that it had when it was opened, unless it is a pipe or a device.
    pub fn regular(&self) -> Option<(&File, u64)> {
        Some((self.file.as_ref()?, self.opened_as?.0))
    }

    /// Reads all of it, and fails if it has changed meanwhile.
    pub fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.file.as_ref() {
            Some(mut file) => file.read_to_end(&mut bytes)?,
            None => io::stdin().lock().read_to_end(&mut bytes)?,
        };
        self.verify().map(|()| bytes)
    }

    /// Fails with [`ModelFile::changed`] if the file has been written to since it was opened.
    pub fn verify(&self) -> io::Result<()> {
        if self.file.as_ref().and_then(stamp) == self.opened_as { Ok(()) } else { Err(Self::changed()) }
    }

    /// The error for a file that has changed.
    pub fn changed() -> io::Error {
        io::Error::other("the file changed while it was being read; check it again once it is written")
    }
}

fn stamp(file: &File) -> Option<Stamp> {
    let metadata = file.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.len(), metadata.modified().ok()))
}
