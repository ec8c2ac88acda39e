//! The results of some or all of the jobs of a plan.

use bindery_base::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

use super::ensemble::{Counts, Ensemble};

const MAX_WARNINGS: usize = 100;

/// Further failures are only counted.
const MAX_LISTED_FAILURES: usize = 100;

/// A run that ended in an error. [`super::Plan::single_run`] repeats it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    /// The point of the grid, from 0.
    pub point: u64,
    /// The number of the run at that point, from 0.
    pub run: u64,
    /// What went wrong.
    pub error: Diagnostic,
}

/// The results of some or all of the jobs of a plan. Every number in it is finite, so it can be
/// stored as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Results {
    /// The names of the columns other than the time. Empty until a run has finished.
    pub observables: Vec<String>,
    /// The first hundred runs that failed, in order of point and run.
    pub failures: Vec<Failure>,
    /// The warnings of all runs. Of those that differ only in their numbers, one is kept.
    pub warnings: Vec<Diagnostic>,
    /// A run printed or wrote a file, which an experiment does not keep.
    pub dropped_output: bool,
    /// The events of all runs together.
    pub events: u64,
    /// The null events of all runs together.
    pub null_events: u64,
    /// Each observable that is a deterministic twin, with the stochastic one that it accompanies.
    /// Both are positions in `observables`. Results stored without this field have no twins.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) twins: Vec<(usize, usize)>,
    /// Each point with its ensemble, sorted by point.
    ensembles: Vec<(u64, Ensemble)>,
}

impl Results {
    /// The ensemble at a point, once one of its runs has ended. A plain ensemble is point 0.
    pub fn ensemble(&self, point: u64) -> Option<&Ensemble> {
        self.position(point).ok().map(|position| &self.ensembles[position].1)
    }

    /// The points at which a run has ended, in order.
    pub fn ensembles(&self) -> impl Iterator<Item = (u64, &Ensemble)> {
        self.ensembles.iter().map(|(point, ensemble)| (*point, ensemble))
    }

    /// How the runs of all points ended. Its total is the number of jobs that are done.
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        self.ensembles().for_each(|(_, ensemble)| counts.merge(ensemble.counts));
        counts
    }

    /// Adds the results of other jobs of the same plan.
    pub fn merge(&mut self, other: Self) {
        if self.observables.is_empty() {
            self.observables = other.observables;
        }
        if self.twins.is_empty() {
            self.twins = other.twins;
        }
        other.failures.into_iter().for_each(|failure| self.list_failure(failure));
        other.warnings.into_iter().for_each(|warning| self.add_warning(warning));
        self.dropped_output |= other.dropped_output;
        self.events = self.events.saturating_add(other.events);
        self.null_events += other.null_events;
        for (point, ensemble) in other.ensembles {
            match self.position(point) {
                Ok(position) => self.ensembles[position].1.merge(ensemble),
                Err(position) => self.ensembles.insert(position, (point, ensemble)),
            }
        }
    }

    pub(super) fn ensemble_mut(&mut self, point: u64) -> &mut Ensemble {
        let position = self.position(point).unwrap_or_else(|position| {
            self.ensembles.insert(position, (point, Ensemble::default()));
            position
        });
        &mut self.ensembles[position].1
    }

    pub(super) fn add_failure(&mut self, failure: Failure) {
        self.ensemble_mut(failure.point).counts.failed += 1;
        self.list_failure(failure);
    }

    /// Which warnings are kept does not depend on the order in which they come.
    pub(super) fn add_warning(&mut self, warning: Diagnostic) {
        let kind = |it: &Diagnostic| {
            (it.span, it.message.replace(|c: char| c.is_ascii_digit() || ".e+-".contains(c), ""))
        };
        let own = kind(&warning);
        match self.warnings.binary_search_by(|known| kind(known).cmp(&own)) {
            Ok(at) if warning.message < self.warnings[at].message => self.warnings[at] = warning,
            Ok(_) => {}
            Err(at) => self.warnings.insert(at, warning),
        }
        self.warnings.truncate(MAX_WARNINGS);
    }

    fn list_failure(&mut self, failure: Failure) {
        let is_earlier = |other: &Failure| (other.point, other.run) < (failure.point, failure.run);
        let position = self.failures.partition_point(is_earlier);
        self.failures.insert(position, failure);
        self.failures.truncate(MAX_LISTED_FAILURES);
    }

    fn position(&self, point: u64) -> Result<usize, usize> {
        self.ensembles.binary_search_by_key(&point, |(point, _)| *point)
    }
}
