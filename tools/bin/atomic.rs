//! Files that appear whole or not at all.
//!
//! The text goes to a temporary file beside the target, which then takes the target's place. Temporary files
//! are registered so that an interrupted command can remove them.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The exit status by which shells know an interrupted command.
const INTERRUPTED: i32 = 130;

pub const HELD_OPEN: &str = "another program has it open; close it there, or choose another name";

/// Windows lets a program such as Excel keep others from a file that it shows.
pub fn is_held_open(cause: &io::Error) -> bool {
    const SHARING_AND_LOCK_VIOLATIONS: [i32; 2] = [32, 33];
    cfg!(windows) && cause.raw_os_error().is_some_and(|code| SHARING_AND_LOCK_VIOLATIONS.contains(&code))
}

/// Replaces the file at `path` with what `fill` writes, or leaves it as it was.
///
/// The first call installs the process's handler of interrupts.
pub fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a named pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill_buffered(&File::options().write(true).open(path)?, fill);
    }
    // Resolving a link keeps the link and replaces what it points to.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));

    clean_up_on_interrupt();
    let temporary = {
        let mut unfinished = unfinished();
        // Opened by hand, the file gets the usual permissions instead of a temporary file's private ones.
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let temporary = tempfile::Builder::new().prefix(".rulevm-").suffix(".tmp").make_in(folder, create)?;
        unfinished.push(temporary.path().to_owned());
        temporary
    };
    let name = temporary.path().to_owned();
    let written = fill_buffered(temporary.as_file(), fill).and_then(|()| {
        if let Some(metadata) = existing {
            temporary.as_file().set_permissions(metadata.permissions())?;
        }
        // Some file systems report a full disk only now.
        temporary.as_file().sync_data()?;
        temporary.persist(&target).map(drop).map_err(|failure| {
            // Renaming says only that access is denied.
            let is_open = File::options().write(true).open(&target).is_err_and(|cause| is_held_open(&cause));
            if is_open { io::Error::other(HELD_OPEN) } else { failure.error }
        })
    });
    unfinished().retain(|path| *path != name);
    written
}

fn fill_buffered(file: &File, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    writer.flush()
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_on_interrupt() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // Without a handler an interrupt leaves a temporary file behind, but still no half-written target.
        let _ = ctrlc::set_handler(|| {
            let unfinished = unfinished();
            for path in unfinished.iter() {
                let _ = fs::remove_file(path);
            }
            std::process::exit(INTERRUPTED);
        });
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.json");
        fs::write(&path, "old").unwrap();
        let failure = write_atomically(&path, |out| {
            out.write_all(&[b'x'; 200_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(failure.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

        write_atomically(&path, |out| out.write_all(b"new")).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
