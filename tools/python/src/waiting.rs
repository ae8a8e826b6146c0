//! Does the work on another thread, so that this one can let go of the interpreter and still notice Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use rulevm::{Error, Options, Stop};

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// `settings` are the options as JSON. After an interrupt, the work ends at its next step and its result is dropped.
pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    settings: &str,
    work: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (mut options, stop) = (crate::settings::options(settings)?, Stop::default());
    options.stop = Some(stop.clone());
    let (sender, mut receiver) = mpsc::channel();
    let worker = std::thread::Builder::new().spawn(move || drop(sender.send(work(&options))))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(BETWEEN_LOOKS)) {
            Ok(result) => return result.map_err(|error| crate::raise(py, error)),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| stop.request())?,
            Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(
                worker.join().expect_err("a worker that sends nothing has panicked"),
            ),
        }
    }
}
