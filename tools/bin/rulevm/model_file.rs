//! Lends a model's bytes to the library, and notices when the file changes meanwhile.
//!
//! A large file is mapped, which spares a copy and lets its pages go once they have been read. Windows would keep an
//! exporter from writing to a mapped file, so there it is read like a small one.

use std::io;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;

use rulevm::{Input, ModelFile};

#[cfg(unix)]
use crate::mapped::Mapped;

/// The content of a model's file.
pub struct Bytes(Arc<dyn Input>);

impl Input for Bytes {
    fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    fn release(&self, range: Range<usize>) {
        self.0.release(range);
    }
}

/// An open model file, whose bytes are good as long as [`Opened::verify`] says so.
pub struct Opened {
    pub bytes: Arc<dyn Input>,
    #[cfg(unix)]
    mapped: Option<Arc<Mapped>>,
}

impl Opened {
    pub fn new(path: &Path) -> io::Result<Self> {
        let file = Arc::new(ModelFile::open(path)?);
        #[cfg(unix)]
        if let Some(mapped) = Mapped::new(&file) {
            return Ok(Self { bytes: mapped.clone(), mapped: Some(mapped) });
        }
        Ok(Self {
            bytes: Arc::new(file.read()?),
            #[cfg(unix)]
            mapped: None,
        })
    }

    fn verify(&self) -> io::Result<()> {
        #[cfg(unix)]
        if let Some(mapped) = &self.mapped {
            return mapped.verify();
        }
        Ok(())
    }
}

/// What `work` makes of the file's bytes. If they changed under it, its result or its panic means nothing.
pub fn with_bytes<T>(path: &Path, work: impl FnOnce(Bytes) -> T) -> io::Result<T> {
    let opened = Opened::new(path)?;
    let done = panic::catch_unwind(AssertUnwindSafe(|| work(Bytes(opened.bytes.clone()))));
    opened.verify()?;
    Ok(done.unwrap_or_else(|panic| panic::resume_unwind(panic)))
}
