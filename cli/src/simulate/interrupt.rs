//! Ctrl-C, as a flag that is read between slices.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The default is a flag that only [`Interrupt::set`] sets.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes Ctrl-C set the flag. If the handler cannot be installed, Ctrl-C still ends the
    /// program.
    pub fn catch() -> Self {
        let flag = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag)).ok();
        Self(flag)
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}
