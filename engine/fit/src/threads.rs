//! Does the jobs of a fit on threads.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use bindery_base::diagnostic::Diagnostic;

use crate::fit::Fit;
use crate::job::Job;
use crate::problem::Problem;
use crate::solver::Solver;

/// A few milliseconds.
const SLICE_WORK: u64 = 200_000;
const MAX_THREADS: usize = 1024;
/// The stack size of the main thread on Linux, so that a model that runs alone also runs here.
const STACK_BYTES: usize = 8 << 20;

impl Fit {
    /// Works on this many threads, of which the caller's is one, until the fit is done.
    ///
    /// `goes_on` is called every few milliseconds of work, by one thread at a time. If it returns
    /// false, the fit stops for good and keeps its best result.
    pub fn run(
        &mut self,
        problem: &Arc<dyn Problem>,
        threads: usize,
        goes_on: impl FnMut(&Fit) -> bool + Send,
    ) -> Result<(), Diagnostic> {
        if *problem.description() != self.description {
            return Err(Diagnostic::error(None, "this fit belongs to another problem"));
        }
        let state = State { fit: self, goes_on: Box::new(goes_on), is_stopped: false };
        let pool = Pool { problem, state: Mutex::new(state), changed: Condvar::new() };
        thread::scope(|scope| {
            for _ in 1..threads.min(MAX_THREADS) {
                // If the system refuses a thread, the others do its share.
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, || pool.work()).ok();
            }
            pool.work();
        });
        Ok(())
    }
}

struct State<'a> {
    fit: &'a mut Fit,
    goes_on: Box<dyn FnMut(&Fit) -> bool + Send + 'a>,
    is_stopped: bool,
}

struct Pool<'a> {
    problem: &'a Arc<dyn Problem>,
    state: Mutex<State<'a>>,
    /// Signalled when there may be new jobs, or none ever again.
    changed: Condvar,
}

impl<'a> Pool<'a> {
    fn work(&self) {
        let _leaving = Leaving(self);
        while let Some(Ok(mut solver)) =
            self.take().map(|job| Solver::new(self.problem.clone(), job))
        {
            loop {
                solver.advance(SLICE_WORK);
                let state = &mut *self.lock();
                let is_wanted = state.fit.record(solver.take_update());
                state.is_stopped = state.is_stopped || !(state.goes_on)(state.fit);
                if state.is_stopped || !is_wanted {
                    break;
                }
            }
            self.changed.notify_all();
        }
    }

    /// Waits for a job, unless the fit has ended.
    fn take(&self) -> Option<Job> {
        let mut state = self.lock();
        while !state.is_stopped && !state.fit.is_done() {
            if let Some(job) = state.fit.next_job() {
                return Some(job);
            }
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Ignores poisoning, since a thread's panic is raised again when the threads are joined.
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Stops the other threads when one leaves, so that none waits for the job of one that has panicked.
struct Leaving<'a, 'b>(&'a Pool<'b>);

impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        self.0.lock().is_stopped = true;
        self.0.changed.notify_all();
    }
}
