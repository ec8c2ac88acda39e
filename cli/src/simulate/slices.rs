//! How much work a single run does between two looks at Ctrl-C.

use std::time::Duration;

/// Slices are sized to take about this long, which is how soon Ctrl-C is seen.
const SLICE_TIME: Duration = Duration::from_millis(20);
/// The work of the first slice.
pub const MIN_WORK: u64 = 256;
const MAX_WORK: u64 = 1 << 20;

/// The work of a slice, given that of the one before and the time that it took.
pub fn next_work(work: u64, elapsed: Duration) -> u64 {
    if elapsed < SLICE_TIME { work * 2 } else { work / 2 }.clamp(MIN_WORK, MAX_WORK)
}
