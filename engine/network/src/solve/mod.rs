//! The solvers that move a network through time: exact stochastic simulation, and the ODEs.

mod chooser;
mod constraints;
mod deterministic;
mod equations;
mod events;
mod monomial;
mod propensity;
mod pulses;
mod scales;
mod sliding;
mod small;
mod stochastic;
mod switches;
mod timing;
mod varying;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;

pub(crate) use deterministic::Deterministic;
pub(crate) use propensity::propensity;
pub(crate) use stochastic::{check_countable, stochastic, whole_populations};
pub(crate) use timing::reads_time;

use crate::formula::Point;
use crate::network::Network;

/// The changing numbers of a run.
#[derive(Clone)]
pub(crate) struct State {
    /// An amount for each species, and then a 1 that stands in for a missing factor.
    pub amounts: Vec<f64>,
    pub constants: Vec<f64>,
    pub time: f64,
}

impl State {
    /// The state at the start. Fails if an amount is not finite.
    pub fn initial(network: &Network, constants: Vec<f64>, time: f64) -> Result<Self, Diagnostic> {
        let point = Point { amounts: &[], constants: &constants, time };
        let mut amounts = Vec::with_capacity(network.species.len() + 1);
        for species in &network.species {
            let amount = point.value(&species.initial);
            if !amount.is_finite() {
                let message = format!("`{}` starts at {}", species.name, significant(amount, 6));
                return Err(Diagnostic::error(species.span, message).hint("give a finite amount"));
            }
            amounts.push(amount);
        }
        amounts.push(1.0);
        Ok(Self { amounts, constants, time })
    }

    /// The state as formulas read it.
    #[inline]
    pub fn point(&self) -> Point<'_> {
        Point { amounts: &self.amounts, constants: &self.constants, time: self.time }
    }
}

/// Whether the network can be simulated one molecule at a time, with no amount rounded.
pub fn counts_molecules(network: &Network) -> bool {
    let constants = network.constants.iter().map(|constant| constant.value).collect();
    let rounding = State::initial(network, constants, 0.0)
        .and_then(|mut state| whole_populations(network, &mut state));
    check_countable(network).is_ok()
        && timing::has_only_linear_switches(network)
        && rounding == Ok(None)
}

/// One method of moving the state of a network forward.
pub(crate) trait Solver {
    /// Moves to the time `until`, or stops sooner once there have been `events` events in all.
    /// Returns false if the work ran out first.
    ///
    /// An infinite time is reached when nothing more can happen. On arrival, the network's events
    /// that are scheduled for that very time have been carried out.
    fn advance(&mut self, until: f64, events: u64, work: &mut Work) -> Result<bool, Diagnostic>;

    /// The present state.
    fn state(&self) -> &State;

    /// The number of reactions that have fired.
    fn events(&self) -> u64;

    /// Whether the state will stay as it is.
    fn is_at_rest(&self) -> bool;

    /// About when the state next changes noticeably.
    fn next_change(&self) -> f64;

    /// What the person should know, since the last call.
    fn take_warnings(&mut self) -> Vec<Diagnostic>;
}
