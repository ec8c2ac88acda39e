//! A short trial run, which shows how fast a method would be.

use bindery_base::language::Run;
use bindery_base::run::{Output, Slice, Status};

/// The least result of [`events_per_work`] for which an approximation is worth offering.
pub const MIN_GAIN_OF_LEAPS: f64 = 20.0;

/// The work of a trial, which takes about a tenth of a second.
const SLICES: u32 = 200;
const SLICE_WORK: u64 = 10_000;

/// The events that a run gets through for each unit of work. A plain exact event on a network costs
/// one unit. It is 0 if the run fails.
pub fn events_per_work(mut run: Box<dyn Run>) -> f64 {
    let mut slices = 0;
    while slices < SLICES {
        slices += 1;
        match run.advance(Slice::of(SLICE_WORK), &mut Output::default()) {
            Status::Failed(_) => return 0.0,
            Status::Finished(_) => break,
            _ => {}
        }
    }
    run.progress().events as f64 / (f64::from(slices) * SLICE_WORK as f64)
}
