//! Follows the ODEs of a network, stopping for its events.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;
use bindery_base::sampler::rounding;

use super::equations::{Equations, value_near_zero};
use super::events::Agenda;
use super::timing::moment;
use super::{Solver, State};
use crate::formula::Point;
use crate::network::Network;
use crate::ode::{Breakdown, Integrator, System, Tolerance};

/// Triggers are read this often in a step, so that one that holds only briefly is seen.
const LOOKS_PER_STEP: u32 = 8;

pub(crate) struct Deterministic {
    network: Arc<Network>,
    equations: Equations,
    tolerance: Tolerance,
    integrator: Option<Integrator>,
    state: State,
    start: f64,
    agenda: Agenda,
    /// The solution holds up to this time without anything having to be settled.
    clear_until: f64,
    /// When the integrator has to stop, for a switch, a delay or a trigger.
    next_stop: f64,
}

impl Deterministic {
    /// The absolute tolerance is scaled down to the smallest amount at the start.
    pub fn start(
        network: Arc<Network>,
        state: State,
        mut tolerance: Tolerance,
    ) -> Result<Box<dyn Solver>, Diagnostic> {
        let amounts = state.amounts.iter().map(|amount| amount.abs());
        tolerance.absolute *= amounts.filter(|&amount| amount > 0.0).fold(1.0, f64::min).max(1e-30);
        let mut solver = Self {
            equations: Equations::new(&network, &state),
            agenda: Agenda::new(&network),
            network,
            tolerance,
            integrator: None,
            start: state.time,
            clear_until: state.time,
            next_stop: f64::INFINITY,
            state,
        };
        solver.settle()?;
        Ok(Box::new(solver))
    }

    /// Carries out what is due now. The integration then starts afresh.
    fn settle(&mut self) -> Result<(), Diagnostic> {
        self.agenda.settle(&self.network, &mut self.state)?;
        self.integrator = None;
        self.clear_until = self.state.time;
        self.next_stop = self.agenda.next_stop(self.state.point());
        self.equations.latest = match self.next_stop {
            f64::INFINITY => f64::INFINITY,
            stop => (stop - moment(stop)).max(self.state.time),
        };
        Ok(())
    }

    /// Takes a step and gives its cost.
    fn step(&mut self) -> Result<u64, Breakdown> {
        let integrator = match &mut self.integrator {
            Some(integrator) => integrator,
            empty => {
                let State { time, amounts, .. } = &self.state;
                empty.insert(Integrator::new(&self.equations, *time, amounts, self.tolerance)?)
            }
        };
        integrator.step(&self.equations)?;
        let cost = integrator.step_cost();
        let (from, to) = (self.clear_until, integrator.time().min(self.next_stop));
        if !self.network.events.is_empty() {
            let differs = |time| {
                let amounts = integrator.state_at(time);
                let point = Point { amounts: &amounts, constants: &self.state.constants, time };
                self.agenda.differs_at(&self.network, point)
            };
            self.next_stop = first_time(from, to, differs).unwrap_or(self.next_stop);
        }
        self.clear_until = to.min(self.next_stop);
        Ok(cost)
    }

    fn move_to(&mut self, time: f64) {
        if let Some(integrator) = &mut self.integrator {
            self.state.amounts = integrator.state_at(time);
        }
        self.state.time = time;
    }

    fn slope(&self) -> Vec<f64> {
        let mut slope = vec![0.0; self.state.amounts.len()];
        self.equations.derivative(self.state.time, &self.state.amounts, &mut slope);
        slope
    }

    fn explain(&self, Breakdown { time }: Breakdown) -> Diagnostic {
        let message = format!("the ODEs have no solution past time {}", significant(time, 6));
        let amounts = self.integrator.as_ref().map_or(&*self.state.amounts, Integrator::state);
        let point = Point { amounts, constants: &self.state.constants, time };
        let mut reactions = self.network.reactions.iter();
        match reactions.find(|reaction| !value_near_zero(&reaction.flux(), point).is_finite()) {
            Some(reaction) => Diagnostic::error(reaction.span, message).hint(format!(
                "the rate of `{}` is not a finite number there",
                self.network.reaction_title(reaction)
            )),
            None => Diagnostic::error(None, message)
                .hint("look for an amount that grows without bound, or a rate that jumps"),
        }
    }
}

/// The first time after `from`, up to `to`, at which a test that fails at `from` holds.
fn first_time(from: f64, to: f64, mut holds: impl FnMut(f64) -> bool) -> Option<f64> {
    let look = |count| match count {
        LOOKS_PER_STEP => to,
        _ => from + (to - from) * f64::from(count) / f64::from(LOOKS_PER_STEP),
    };
    let count = (1..=LOOKS_PER_STEP).find(|&count| look(count) > from && holds(look(count)))?;
    let (mut before, mut after) = (look(count - 1), look(count));
    loop {
        let middle = before.midpoint(after);
        if middle <= before || middle >= after {
            return Some(after);
        }
        *(if holds(middle) { &mut after } else { &mut before }) = middle;
    }
}

impl Solver for Deterministic {
    fn advance(&mut self, until: f64, _events: u64, work: &mut Work) -> Result<bool, Diagnostic> {
        loop {
            let stops = self.next_stop <= until + rounding(until);
            if until.is_infinite() {
                self.move_to(self.clear_until);
                if self.is_at_rest() {
                    return Ok(true);
                }
            } else if !stops && until <= self.clear_until {
                self.move_to(until.max(self.state.time));
                return Ok(true);
            }
            if work.is_spent() {
                return Ok(false);
            }
            // Nothing can change in the moment between the two stops of a switch.
            let is_momentary = self.next_stop - self.clear_until <= 2.0 * moment(self.clear_until);
            let cost = if stops && is_momentary {
                self.move_to(self.next_stop);
                self.settle()?;
                self.state.amounts.len() as u64
            } else {
                self.step().map_err(|breakdown| self.explain(breakdown))?
            };
            work.spend(cost);
        }
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn events(&self) -> u64 {
        0
    }

    /// At rest means that as long again would change no amount by a millionth.
    fn is_at_rest(&self) -> bool {
        let elapsed = self.state.time - self.start;
        let is_still = |(slope, amount): (&f64, &f64)| {
            let allowed = 1e-6 * amount.abs() + self.tolerance.absolute;
            *slope == 0.0 || (elapsed > 0.0 && slope.abs() * elapsed < allowed)
        };
        self.next_stop.is_infinite()
            && !self.equations.is_driven
            && self.slope().iter().zip(&self.state.amounts).all(is_still)
    }

    fn next_change(&self) -> f64 {
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        let amounts = &self.state.amounts[..self.network.species.len()];
        let wait = 0.01 * largest(amounts) / largest(&self.slope());
        self.state.time + if wait > 0.0 && wait.is_finite() { wait } else { 0.01 }
    }
}
