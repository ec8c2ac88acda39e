//! The statistics of the runs at one point of an experiment.
//!
//! Rows of different runs are matched by their time. A time is kept if every run that reached it
//! has a row there. So periodic rows are kept, even after some runs have stopped. Rows that a model
//! asks for at random times are dropped, and take no memory. The result does not depend on the
//! order of the runs.

use bindery_base::run::Ending;
use bindery_base::sampler::rounding;
use serde::{Deserialize, Serialize};

use super::distribution::{Distribution, Histogram};
use super::moments::{Estimate, Moments};
use super::plan::Plan;

/// How the runs ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// They ran to the limit.
    pub reached_limit: u64,
    /// Nothing more could happen in them. Their last values are repeated up to the time limit.
    pub deadlocked: u64,
    /// The model ended them. They count only at the times that they reached.
    pub stopped: u64,
    /// They ended in an error, and are left out of the statistics.
    pub failed: u64,
}

impl Counts {
    /// The number of runs that have ended, in any way.
    pub fn total(&self) -> u64 {
        self.reached_limit + self.deadlocked + self.stopped + self.failed
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.reached_limit += other.reached_limit;
        self.deadlocked += other.deadlocked;
        self.stopped += other.stopped;
        self.failed += other.failed;
    }
}

/// One of the first [`Plan::kept_runs`] runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KeptRun {
    /// Its number, from 0.
    pub run: u64,
    /// Each time with the value of every observable, where that is finite.
    pub rows: Vec<(f64, Vec<Option<f64>>)>,
}

/// A finished run.
pub(super) struct Trajectory<'a> {
    pub run: u64,
    pub ending: Ending,
    /// The times of its rows, strictly increasing.
    pub times: &'a [f64],
    /// For each time, the value of every observable.
    pub values: &'a [f64],
}

impl Trajectory<'_> {
    fn row(&self, index: usize) -> &[f64] {
        let width = self.values.len() / self.times.len();
        &self.values[index * width..][..width]
    }

    /// The last row at or before `time`, unless the run ended earlier.
    fn row_at(&self, time: f64) -> Option<&[f64]> {
        let rows = self.times.partition_point(|&row| row <= time + rounding(time));
        let is_reached = self.ending != Ending::Stopped
            || self.times.last().is_some_and(|&last| last >= time - rounding(time));
        (rows > 0 && is_reached).then(|| self.row(rows - 1))
    }
}

/// The statistics of the runs at one point of an experiment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ensemble {
    /// How the runs ended.
    pub counts: Counts,
    /// The runs whose rows are kept, in order of their number.
    pub kept_runs: Vec<KeptRun>,
    /// Each time with the moments of every observable.
    rows: Vec<(f64, Box<[Moments]>)>,
    /// The time of the last row of any run.
    reach: Option<f64>,
    /// By histogram time, then by observable.
    distributions: Vec<Vec<Distribution>>,
}

impl Ensemble {
    /// The times of the rows, rising.
    pub fn times(&self) -> impl ExactSizeIterator<Item = f64> {
        self.rows.iter().map(|(time, _)| *time)
    }

    /// An observable at the row of this index.
    pub fn estimate(&self, row: usize, observable: usize) -> Estimate {
        let moments = self.rows.get(row).and_then(|(_, moments)| moments.get(observable));
        moments.unwrap_or(&Moments::default()).estimate()
    }

    /// An observable at every time.
    pub fn curve(&self, observable: usize) -> impl Iterator<Item = (f64, Estimate)> {
        self.times().enumerate().map(move |(row, time)| (time, self.estimate(row, observable)))
    }

    /// An observable at the last row no later than `time`: a point of a dose-response curve.
    pub fn at_time(&self, time: f64, observable: usize) -> Option<Estimate> {
        let latest = time + rounding(time);
        let is_reached = self.counts.reached_limit + self.counts.deadlocked > 0
            || self.reach? >= time - rounding(time);
        let row = self.rows.partition_point(|(row, _)| *row <= latest).checked_sub(1)?;
        is_reached.then(|| self.estimate(row, observable))
    }

    /// An observable at the time of this index in [`Plan::histogram_times`].
    pub fn histogram(&self, time_index: usize, observable: usize, max_bins: usize) -> Histogram {
        let distribution = self.distributions.get(time_index).and_then(|all| all.get(observable));
        distribution.map(|distribution| distribution.histogram(max_bins)).unwrap_or_default()
    }

    pub(super) fn add(&mut self, trajectory: &Trajectory, plan: &Plan) {
        *match trajectory.ending {
            Ending::Limit => &mut self.counts.reached_limit,
            Ending::Deadlock => &mut self.counts.deadlocked,
            Ending::Stopped => &mut self.counts.stopped,
        } += 1;
        let times = trajectory.times;
        let width = trajectory.values.len() / times.len().max(1);
        self.align(times, width, times.last().copied(), |index, moments| {
            let row = trajectory.row(index);
            moments.iter_mut().zip(row).for_each(|(moments, &value)| moments.add(value));
        });
        self.distributions.resize_with(plan.histogram_times.len(), Vec::new);
        for (distributions, &time) in self.distributions.iter_mut().zip(&plan.histogram_times) {
            let row = trajectory.row_at(time).unwrap_or_default();
            combine(distributions, row, |distribution, &value| distribution.add(value, 1));
        }
        if trajectory.run < plan.kept_runs {
            let finite = |&value: &f64| value.is_finite().then_some(value);
            let row = |index| (times[index], trajectory.row(index).iter().map(finite).collect());
            let rows = (0..times.len()).map(row).collect();
            self.kept_runs.push(KeptRun { run: trajectory.run, rows });
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.counts.merge(other.counts);
        let times: Vec<f64> = other.times().collect();
        let width = other.rows.first().map_or(0, |(_, moments)| moments.len());
        self.align(&times, width, other.reach, |index, moments| {
            moments
                .iter_mut()
                .zip(&other.rows[index].1)
                .for_each(|(ours, theirs)| ours.merge(theirs));
        });
        combine(&mut self.distributions, &other.distributions, |ours, theirs| {
            combine(ours, theirs, Distribution::merge);
        });
        self.kept_runs.extend(other.kept_runs);
        self.kept_runs.sort_by_key(|kept| kept.run);
    }

    /// Matches our rows with those of other runs, which have rows of `width` observables at
    /// `times` and end at `reach`. For each of those times that is kept, calls `add` with its
    /// index and our moments there.
    fn align(
        &mut self,
        times: &[f64],
        width: usize,
        reach: Option<f64>,
        mut add: impl FnMut(usize, &mut [Moments]),
    ) {
        let mut next = 0;
        self.rows.retain_mut(|(time, moments)| {
            while times.get(next).is_some_and(|other| other < time) {
                next += 1;
            }
            let is_shared = times.get(next) == Some(time);
            if is_shared {
                add(next, moments);
            }
            is_shared || Some(*time) > reach
        });
        self.rows.reserve_exact(times.len().saturating_sub(self.rows.len()));
        for (index, &time) in times.iter().enumerate().skip(next) {
            if Some(time) > self.reach {
                let mut moments = vec![Moments::default(); width].into_boxed_slice();
                add(index, &mut moments);
                self.rows.push((time, moments));
            }
        }
        if reach > self.reach {
            self.reach = reach;
        }
    }
}

/// Adds each of `theirs` to its counterpart, which starts empty if there is none yet.
fn combine<T: Default, U>(ours: &mut Vec<T>, theirs: &[U], mut add: impl FnMut(&mut T, &U)) {
    ours.resize_with(ours.len().max(theirs.len()), T::default);
    ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| add(ours, theirs));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_kept_if_every_run_that_reached_it_has_it() {
        let runs: [&[f64]; 3] = [&[0.0, 0.3, 1.0, 2.0], &[0.0, 1.0], &[0.0, 1.0, 1.7, 2.0, 3.0]];
        for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
            let (mut added, mut merged) = (Ensemble::default(), Ensemble::default());
            for times in order.map(|run| runs[run]) {
                let run = Trajectory { run: 0, ending: Ending::Stopped, times, values: times };
                let mut alone = Ensemble::default();
                alone.add(&run, &Plan::default());
                merged.merge(alone);
                added.add(&run, &Plan::default());
            }
            let seen: Vec<_> = added.curve(0).map(|(time, at)| (time, at.runs)).collect();
            assert_eq!(seen, [(0.0, 3), (1.0, 3), (2.0, 2), (3.0, 1)]);
            assert_eq!(added, merged);
        }
    }
}
