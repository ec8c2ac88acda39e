//! Work that goes on without the GIL, while Python is asked about Ctrl-C and told of the progress.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use bindery_cli::failure::Outcome;
use bindery_cli::simulate::interrupt::Interrupt;
use bindery_cli::simulate::workers::STACK_BYTES;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::messages::{Reported, collect};

/// The time between two calls of [`poll`].
pub const POLL_PERIOD: Duration = Duration::from_millis(100);

/// The fraction of the work that is done, if it is known, and a few words on where it stands.
pub type Position = (Option<f64>, String);

/// What a piece of work shares with the thread that waits for it.
#[derive(Default)]
pub struct Monitor {
    /// Set when nobody waits for the result any more.
    pub interrupt: Interrupt,
    position: Mutex<Position>,
}

impl Monitor {
    /// Says how far the work has got, and returns whether it is to go on.
    pub fn goes_on(&self, position: Position) -> bool {
        *self.position.lock().unwrap_or_else(PoisonError::into_inner) = position;
        !self.interrupt.is_set()
    }

    fn position(&self) -> Position {
        self.position.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Takes the GIL for a moment to run Python's signal handlers, and to call `progress`. After Ctrl-C
/// the error is `KeyboardInterrupt`.
pub fn poll(progress: Option<&Py<PyAny>>, position: Position) -> PyResult<()> {
    Python::attach(|py| {
        py.check_signals()?;
        progress.map_or(Ok(()), |progress| progress.call1(py, position).map(drop))
    })
}

/// Starts a thread with the stack that the engine's limits on nesting assume.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<JoinHandle<T>> {
    Ok(thread::Builder::new().stack_size(STACK_BYTES).spawn(work)?)
}

/// Does some work on a new thread, and waits for it.
pub fn perform<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Py<PyAny>>,
    work: impl FnOnce(&Monitor) -> Outcome<T> + Send + 'static,
) -> PyResult<Reported<T>> {
    let (monitor, (sender, receiver)) = (Arc::new(Monitor::default()), mpsc::channel());
    let shared = Arc::clone(&monitor);
    spawn(move || sender.send(collect(|| work(&shared))).ok())?;
    wait(py, receiver, &monitor, progress)
}

/// Waits for the result of another thread. After Ctrl-C it returns at once, and that thread stops
/// at the end of its slice.
pub fn wait<T: Send>(
    py: Python<'_>,
    result: Receiver<T>,
    monitor: &Monitor,
    progress: Option<&Py<PyAny>>,
) -> PyResult<T> {
    py.detach(move || {
        loop {
            match result.recv_timeout(POLL_PERIOD) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Disconnected) => return Err(lost()),
                Err(RecvTimeoutError::Timeout) => {
                    poll(progress, monitor.position()).inspect_err(|_| monitor.interrupt.set())?;
                }
            }
        }
    })
}

/// The error for a thread that has panicked.
pub fn lost() -> PyErr {
    PyRuntimeError::new_err("Bindery has met a fault of its own, which standard error describes")
}
