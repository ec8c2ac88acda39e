//! A run that its caller moves from one time to the next, and whose amounts it can read.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::particles::Firing;

use crate::network::Observable;
use crate::run::Track;
use crate::watch::Watcher;

/// One network under one method. [`crate::NetworkModel::trajectory`] starts it.
pub struct Trajectory {
    pub(crate) track: Track,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) watcher: Watcher,
}

impl Trajectory {
    /// Moves to the time `until`, or stops sooner once there have been `events` events in all.
    /// Returns false if the work ran out first.
    pub fn advance(
        &mut self,
        until: f64,
        events: u64,
        work: &mut Work,
    ) -> Result<bool, Diagnostic> {
        self.track.solver.advance(until, events, work)
    }

    /// Prepares to describe an event, if the next unit of work is one.
    pub fn expect_event(&mut self) {
        self.watcher.expect_event(&self.track);
    }

    /// The event that was expected, if it is the last that has happened.
    pub fn take_firing(&mut self) -> Option<Firing> {
        self.watcher.take_firing(&self.track)
    }

    /// The time that it has reached.
    pub fn time(&self) -> f64 {
        self.track.solver.state().time
    }

    /// The number of reactions that have fired.
    pub fn events(&self) -> u64 {
        self.track.solver.events()
    }

    /// The present amount of each species.
    pub fn amounts(&self) -> &[f64] {
        &self.track.solver.state().amounts[..self.track.network.species.len()]
    }

    /// The present value of each of the network's observables.
    pub fn observed(&self) -> impl Iterator<Item = f64> {
        let point = self.track.solver.state().point();
        let value = move |observable: &Observable| point.value(&observable.value);
        self.track.network.observables.iter().map(value)
    }

    /// The Euclidean norm of the derivatives of the amounts. Only the ODEs have one.
    pub fn derivative_norm(&self) -> Option<f64> {
        self.track.solver.derivative_norm()
    }

    /// What the person should know, since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.warnings.append(&mut self.track.solver.take_warnings());
        std::mem::take(&mut self.warnings)
    }
}
