//! Spreads the jobs of an experiment over threads.

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use bindery::experiment::{Batch, Plan, Results};
use bindery::language::Model;
use bindery::run::Slice;

use super::interrupt::Interrupt;

/// A worker takes as many jobs at once as fit in about this time.
const BATCH_TIME: Duration = Duration::from_millis(50);
const SLICE_WORK: u64 = 20_000;
const MAX_WORKERS: u64 = 1024;
/// The stack size of the main thread on Linux, so that a model that runs alone also runs in a
/// worker.
pub const STACK_BYTES: usize = 8 << 20;

/// The number of threads that `--jobs` asks for, or else one for each core.
pub fn count(jobs: Option<NonZeroU64>) -> u64 {
    let cores = || thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    jobs.map_or_else(cores, NonZeroU64::get)
}

/// Runs the jobs, and tells `count_done` whenever some more have ended. After an interrupt it returns
/// the results of those that have.
pub fn run(
    model: &Arc<dyn Model>,
    plan: &Plan,
    jobs: Range<u64>,
    workers: u64,
    interrupt: &Interrupt,
    count_done: &(dyn Fn(u64) + Sync),
) -> Results {
    let count = jobs.end - jobs.start;
    let pool = Pool {
        model,
        plan,
        workers: workers.min(count).clamp(1, MAX_WORKERS),
        waiting: Mutex::new(jobs),
        results: Mutex::default(),
        count_done,
        interrupt,
    };
    in_threads(pool.workers, || pool.work());
    pool.results.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `work` in this many threads, one of which is the caller's, and waits for them all.
pub fn in_threads(count: u64, work: impl Fn() + Sync) {
    thread::scope(|scope| {
        for _ in 1..count.min(MAX_WORKERS) {
            // If the system refuses a thread, the others do its share.
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work).ok();
        }
        work();
    });
}

struct Pool<'a> {
    model: &'a Arc<dyn Model>,
    plan: &'a Plan,
    workers: u64,
    waiting: Mutex<Range<u64>>,
    results: Mutex<Results>,
    count_done: &'a (dyn Fn(u64) + Sync),
    interrupt: &'a Interrupt,
}

impl Pool<'_> {
    fn work(&self) {
        let mut wanted = 1;
        while let Some(jobs) = self.take(wanted) {
            let (count, started) = (jobs.end - jobs.start, Instant::now());
            let mut batch = Batch::new(Arc::clone(self.model), self.plan.clone(), jobs);
            while batch.remaining() > 0 && !self.interrupt.is_set() {
                let clock_seconds = started.elapsed().as_secs_f64();
                batch.advance(Slice { work: SLICE_WORK, clock_seconds });
            }
            wanted = if started.elapsed() < BATCH_TIME { count * 2 } else { count.div_ceil(2) };
            lock(&self.results).merge(batch.take_results());
            (self.count_done)(count - batch.remaining());
        }
    }

    /// Takes up to `wanted` jobs. Batches shrink towards the end, so that the workers finish
    /// together.
    fn take(&self, wanted: u64) -> Option<Range<u64>> {
        let mut waiting = lock(&self.waiting);
        let count = wanted.min((waiting.end - waiting.start).div_ceil(2 * self.workers));
        waiting.start += count;
        (count > 0 && !self.interrupt.is_set()).then(|| waiting.start - count..waiting.start)
    }
}

/// Ignores poisoning, since a worker's panic is raised again when the threads are joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
