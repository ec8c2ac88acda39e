//! Decides when rows are due.

use crate::run::{Limit, RunSettings, Sampling};

/// Automatic sampling aims at this many rows or up to 2.5 times more.
const AUTOMATIC_ROWS: f64 = 500.0;

/// Rows at one period before an open-ended run doubles it.
const ROWS_PER_DOUBLING: u64 = 1000;

/// The times or event numbers of the rows of one run.
///
/// The first row is at the start, and the others follow at whole periods from it. An automatic
/// period is a round fraction of the limit. Without a limit it starts from the wait for the first
/// event and keeps doubling, so the number of rows grows with the logarithm of the time.
#[derive(Clone, Debug)]
pub struct Sampler {
    start: f64,
    schedule: Schedule,
    /// Periods from the start to the next row.
    taken: u64,
    /// The times of [`Schedule::Listed`], in rising order.
    listed: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
enum Schedule {
    Time(f64),
    /// The period is unknown until the first event.
    Growing(Option<f64>),
    Events(u64),
    Listed,
    Never,
}

impl Sampler {
    /// The rows of a run that begins at the time `start`.
    pub fn new(start: f64, sampling: Sampling, limit: Option<Limit>) -> Self {
        let schedule = match (sampling, limit) {
            (Sampling::Time(period), _) if period > 0.0 => Schedule::Time(period.min(f64::MAX)),
            (Sampling::Events(period), _) if period > 0 => Schedule::Events(period),
            (Sampling::Automatic, Some(Limit::Time(end))) if end > start && end.is_finite() => {
                Schedule::Time(automatic_period(end - start))
            }
            (Sampling::Automatic, Some(Limit::Events(end))) => {
                Schedule::Events((automatic_period(end as f64) as u64).max(1))
            }
            (Sampling::Automatic, _) => Schedule::Growing(None),
            _ => Schedule::Never,
        };
        Self { start, schedule, taken: 0, listed: Vec::new() }
    }

    /// The rows that settings ask of a run that begins at the time `start`.
    pub fn of_run(start: f64, settings: &RunSettings) -> Self {
        let Some(mut listed) = settings.row_times() else {
            return Self::new(start, settings.sampling, settings.limit);
        };
        listed.retain(|&time| time >= start);
        listed.sort_by(f64::total_cmp);
        listed.dedup();
        Self { start, schedule: Schedule::Listed, taken: 0, listed }
    }

    /// No row by time is due before this, so an event loop needs one comparison.
    #[inline]
    pub fn next_time(&self) -> f64 {
        match self.schedule {
            Schedule::Time(period) | Schedule::Growing(Some(period)) => {
                self.start + self.taken as f64 * period
            }
            Schedule::Growing(None) => self.start,
            Schedule::Listed => {
                self.listed.get(self.taken as usize).map_or(f64::INFINITY, |it| *it)
            }
            Schedule::Events(_) | Schedule::Never => f64::INFINITY,
        }
    }

    /// Takes the next row if its time is `until` or earlier, and gives that time.
    ///
    /// `until` is the time of the next event, or the limit if that comes first: a row shows the
    /// state before anything that happens at its instant. A row that misses `until` only by
    /// rounding, as 3 × 0.1 misses 0.3, is due.
    pub fn take_time(&mut self, until: f64) -> Option<f64> {
        if self.needs_period() && !self.choose_period(until) {
            return None;
        }
        let time = self.next_time();
        if time.is_infinite() || time > until + rounding(until) {
            return None;
        }
        self.pass_row();
        Some(time)
    }

    /// Moves on from the row at [`Self::next_time`].
    #[inline]
    pub(crate) fn pass_row(&mut self) {
        self.taken += 1;
        if let (Schedule::Growing(Some(period)), ROWS_PER_DOUBLING) = (self.schedule, self.taken) {
            self.schedule = Schedule::Growing(Some(2.0 * period));
            self.taken /= 2;
        }
    }

    /// Whether the next row has no time yet, because the period depends on the first change.
    #[inline]
    pub(crate) fn needs_period(&self) -> bool {
        matches!((self.schedule, self.taken), (Schedule::Growing(None), 1))
    }

    /// Takes the period from the time of the first change. Returns false if that gives none.
    pub(crate) fn choose_period(&mut self, first_change: f64) -> bool {
        let gives_period = first_change > self.start && first_change.is_finite();
        if gives_period {
            self.schedule = Schedule::Growing(Some(round_down(first_change - self.start)));
        }
        gives_period
    }

    /// The number of events after which the next row by events is due.
    #[inline]
    pub fn next_event(&self) -> u64 {
        match self.schedule {
            Schedule::Events(period) => self.taken.saturating_mul(period),
            _ => u64::MAX,
        }
    }

    /// Takes the next row if it is due after this many events.
    pub fn take_event(&mut self, events: u64) -> bool {
        let due = events >= self.next_event();
        self.taken += u64::from(due);
        due
    }
}

/// How far two computations of the same instant may be apart.
pub fn rounding(time: f64) -> f64 {
    time.abs() * 4.0 * f64::EPSILON
}

/// The period that [`Sampling::Automatic`] takes for a run of this length.
pub fn automatic_period(length: f64) -> f64 {
    let period = round_down(length / AUTOMATIC_ROWS);
    let rows = length / period;
    // The last row must fall on the limit.
    if (rows - rows.round()).abs() < 1e-6 { period } else { length / AUTOMATIC_ROWS }
}

/// The largest of 1, 2 and 5 times a power of ten that is no more than `value`.
fn round_down(value: f64) -> f64 {
    let value = value.max(1e-300);
    let power = libm::exp10(libm::log10(value).floor());
    let fits = |period: &f64| *period <= value * (1.0 + 1e-12);
    [5.0 * power, 2.0 * power].into_iter().find(fits).unwrap_or(power)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(sampler: &mut Sampler, until: f64) -> usize {
        std::iter::from_fn(|| sampler.take_time(until)).count()
    }

    #[test]
    fn rounding_does_not_lose_the_last_row() {
        assert_eq!(rows(&mut Sampler::new(0.0, Sampling::Time(0.1), None), 0.3), 4);
    }

    #[test]
    fn automatic_periods_are_round_and_reach_the_limit() {
        assert_eq!(automatic_period(250.0), 0.5);
        let limit = Some(Limit::Time(3.333));
        assert_eq!(rows(&mut Sampler::new(0.0, Sampling::Automatic, limit), 3.333), 501);
    }

    #[test]
    fn an_open_ended_run_has_few_rows() {
        let mut sampler = Sampler::new(0.0, Sampling::Automatic, None);
        assert_eq!(rows(&mut sampler, 0.0), 1);
        assert_eq!(rows(&mut sampler, 1e-3), 1);
        assert!(rows(&mut sampler, 1e9) < 20_000);
    }
}
