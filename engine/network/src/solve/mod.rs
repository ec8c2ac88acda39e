//! The solvers that move a network through time: exact simulation, leaping and the ODEs.

mod chooser;
mod constraints;
mod deterministic;
mod equations;
mod events;
mod leaping;
mod monomial;
mod nearby;
mod propensity;
mod pulses;
mod rates;
mod scales;
mod sliding;
mod small;
mod stochastic;
mod switches;
mod tape;
mod timing;
mod varying;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;

pub(crate) use deterministic::Deterministic;
pub(crate) use leaping::Leaping;
pub(crate) use propensity::propensity;
pub(crate) use rates::RatesCache;
pub(crate) use stochastic::{stochastic, whole_populations};
pub(crate) use timing::reads_time;

use crate::formula::Point;
use crate::network::{Network, SpeciesKind};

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

    /// The state at time 0, with the constants as the text gives them.
    pub fn as_written(network: &Network) -> Result<Self, Diagnostic> {
        Self::initial(network, network.constants.iter().map(|it| it.value).collect(), 0.0)
    }

    /// The state as formulas read it.
    #[inline]
    pub fn point(&self) -> Point<'_> {
        Point { amounts: &self.amounts, constants: &self.constants, time: self.time }
    }
}

/// Fails, with the reason, if a network is not a Markov chain on whole numbers. Its constant
/// stoichiometries must have been worked out.
pub(crate) fn check_countable(network: &Network) -> Result<(), Diagnostic> {
    network.check_fixed_stoichiometry().map_err(|error| error.hint("choose the method `ode`"))?;
    stochastic::check_countable(network)
}

/// Why the ODEs suit a network better than the direct method, whatever its amounts stand for. The
/// reason is a clause that can follow "because".
pub fn reason_for_odes(network: &Arc<Network>) -> Option<String> {
    let rounding = State::as_written(network).and_then(|mut state| {
        check_countable(&*network.with_constant_stoichiometry(state.point())?)?;
        whole_populations(network, &mut state)
    });
    if let Err(problem) | Ok(Some(problem)) = rounding {
        return Some(problem.to_string());
    }
    let mut assignments = network.events.iter().flat_map(|event| &event.assignments);
    let fraction = assignments.find(|(species, value)| {
        network.species[species.at()].kind == SpeciesKind::Population
            && value.as_constant().is_some_and(|value| value.fract() != 0.0)
    });
    if let Some((species, _)) = fraction {
        let name = &network.species[species.at()].name;
        return Some(format!("an event sets `{name}` to an amount that is no whole number"));
    }
    (!timing::has_only_linear_switches(network))
        .then(|| "a rate or a trigger is a curved or periodic function of the time".to_owned())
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

    /// The reaction that fires if the next step is an event, for a solver that can tell beforehand.
    fn upcoming_reaction(&self) -> Option<usize> {
        None
    }

    /// The reaction that fired last, for an exact solver that cannot.
    fn last_reaction(&self) -> Option<usize> {
        None
    }

    /// Whether the state will stay as it is.
    fn is_at_rest(&self) -> bool;

    /// The Euclidean norm of the derivatives of the amounts, if they have any.
    fn derivative_norm(&self) -> Option<f64> {
        None
    }

    /// About when the state next changes noticeably.
    fn next_change(&self) -> f64;

    /// What the person should know, since the last call.
    fn take_warnings(&mut self) -> Vec<Diagnostic>;
}
