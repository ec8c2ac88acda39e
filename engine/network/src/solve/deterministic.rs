//! Follows the ODEs of a network, stopping for its events.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;
use bindery_base::sampler::rounding;

use super::equations::{Equations, value_near_zero};
use super::events::EventQueue;
use super::timing::negligible_span;
use super::{Solver, State};
use crate::formula::Point;
use crate::network::Network;
use crate::ode::{Breakdown, Integrator, System, Tolerance};

/// Triggers are evaluated this often in a step, so that one that holds only briefly is seen.
const CHECKS_PER_STEP: u32 = 8;

/// The solver for the ODEs.
pub(crate) struct Deterministic {
    network: Arc<Network>,
    equations: Equations,
    tolerance: Tolerance,
    integrator: Option<Integrator>,
    state: State,
    start: f64,
    queue: EventQueue,
    /// The solution is known up to this time, and nothing is due before it.
    known_until: f64,
    /// When the integrator has to stop, for a switch, a delay or a trigger.
    next_stop: f64,
}

impl Deterministic {
    /// Starts a solution. The absolute tolerance is scaled down to the smallest amount at the
    /// start.
    pub fn start(
        network: Arc<Network>,
        state: State,
        mut tolerance: Tolerance,
    ) -> Result<Box<dyn Solver>, Diagnostic> {
        let amounts = state.amounts.iter().map(|amount| amount.abs());
        tolerance.absolute *= amounts.filter(|&amount| amount > 0.0).fold(1.0, f64::min).max(1e-30);
        let mut solver = Self {
            equations: Equations::new(&network, &state),
            queue: EventQueue::new(&network),
            network,
            tolerance,
            integrator: None,
            start: state.time,
            known_until: state.time,
            next_stop: f64::INFINITY,
            state,
        };
        solver.handle_events()?;
        Ok(Box::new(solver))
    }

    /// Carries out what is due now. The integration then starts afresh.
    fn handle_events(&mut self) -> Result<(), Diagnostic> {
        self.queue.carry_out_due(&self.network, &mut self.state)?;
        self.integrator = None;
        self.known_until = self.state.time;
        self.next_stop = self.queue.next_stop(self.state.point());
        self.equations.latest = match self.next_stop {
            f64::INFINITY => f64::INFINITY,
            stop => (stop - negligible_span(stop)).max(self.state.time),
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
        let (from, to) = (self.known_until, integrator.time().min(self.next_stop));
        if !self.network.events.is_empty() {
            let differs = |time| {
                let amounts = integrator.state_at(time);
                let point = Point { amounts: &amounts, constants: &self.state.constants, time };
                self.queue.differs_at(&self.network, point)
            };
            self.next_stop = first_time(from, to, differs).unwrap_or(self.next_stop);
        }
        self.known_until = to.min(self.next_stop);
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

    fn breakdown_error(&self, Breakdown { time }: Breakdown) -> Diagnostic {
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
    let check_time = |count| match count {
        CHECKS_PER_STEP => to,
        _ => from + (to - from) * f64::from(count) / f64::from(CHECKS_PER_STEP),
    };
    let count = (1..=CHECKS_PER_STEP)
        .find(|&count| check_time(count) > from && holds(check_time(count)))?;
    let (mut before, mut after) = (check_time(count - 1), check_time(count));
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
                self.move_to(self.known_until);
                if self.is_at_rest() {
                    return Ok(true);
                }
            } else if !stops && until <= self.known_until {
                self.move_to(until.max(self.state.time));
                return Ok(true);
            }
            if work.is_spent() {
                return Ok(false);
            }
            // The two stops of a switch are so close that no amount changes between them.
            let is_at_stop =
                self.next_stop - self.known_until <= 2.0 * negligible_span(self.known_until);
            let cost = if stops && is_at_stop {
                self.move_to(self.next_stop);
                self.handle_events()?;
                self.state.amounts.len() as u64
            } else {
                self.step().map_err(|breakdown| self.breakdown_error(breakdown))?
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

    /// It is at rest if running for as long again would change no amount by a millionth.
    fn is_at_rest(&self) -> bool {
        let elapsed = self.state.time - self.start;
        let is_steady = |(slope, amount): (&f64, &f64)| {
            let allowed = 1e-6 * amount.abs() + self.tolerance.absolute;
            *slope == 0.0 || (elapsed > 0.0 && slope.abs() * elapsed < allowed)
        };
        self.next_stop.is_infinite()
            && !self.equations.varies_with_time
            && self.slope().iter().zip(&self.state.amounts).all(is_steady)
    }

    fn next_change(&self) -> f64 {
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        let amounts = &self.state.amounts[..self.network.species.len()];
        let wait = 0.01 * largest(amounts) / largest(&self.slope());
        self.state.time + if wait > 0.0 && wait.is_finite() { wait } else { 0.01 }
    }
}
