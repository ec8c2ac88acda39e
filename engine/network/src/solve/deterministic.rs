//! Follows the ODEs of a network from one stop to the next.
//!
//! Between two stops the equations are smooth. A stop is a change of a switch, the end of a delay or
//! a broken constraint. There the events are carried out, and the integration starts afresh.

use std::rc::Rc;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::sampler::rounding;

use super::constraints::Constraints;
use super::equations::Equations;
use super::events::EventQueue;
use super::nearby::value_or_nearby;
use super::pulses::Pulses;
use super::rates::RatesCache;
use super::scales::Scales;
use super::sliding::{Sliding, Stop};
use super::switches::{Path, Switches};
use super::timing::reads_time;
use super::{Solver, State};
use crate::network::Network;
use crate::ode::{Breakdown, Integrator, System, Tolerance};

/// A step is not cut below this share of the time, so that the time goes on.
const SHORTEST_STEP: f64 = 1e-13;

pub(crate) struct Deterministic {
    network: Arc<Network>,
    equations: Equations,
    switches: Switches,
    queue: EventQueue,
    constraints: Constraints,
    pulses: Pulses,
    sliding: Sliding,
    tolerance: Tolerance,
    scales: Scales,
    /// The absolute tolerance of each amount since the last stop. It is 0 if that does not move.
    absolute: Vec<f64>,
    /// Missing until the first step after a stop.
    integrator: Option<Integrator>,
    /// How fast each amount changed in the last step, and a bound on its second derivative there.
    /// They are only computed if pulses or switches need them.
    slopes: Vec<f64>,
    curvatures: Vec<f64>,
    state: State,
    start: f64,
    /// There is no stop before this time, and the integrator has reached it.
    clear_until: f64,
    /// The first stop that is known of.
    next_stop: f64,
    /// Whether there has been a warning that a rate has no value for a negative amount.
    has_read_negative: bool,
    warnings: Vec<Diagnostic>,
}

impl Deterministic {
    /// `random` decides among events of equal priority.
    pub fn start(
        network: Arc<Network>,
        cache: &RatesCache,
        mut state: State,
        tolerance: Tolerance,
        random: Random,
    ) -> Result<Box<dyn Solver>, Diagnostic> {
        let (rates, mut switches) = cache.get(&network);
        let equations = Equations::new(rates, network.species.len(), &state);
        let queue =
            EventQueue::new(&network, random, |it| switches.hold_condition(&it.trigger, it.span));
        let count = state.amounts.len();
        switches.arrive(&mut state);
        let mut solver = Self {
            pulses: Pulses::new(equations.formulas(), &|term| switches.moves(term), state.point()),
            constraints: Constraints::with_rates(&network, &state),
            scales: Scales::new(equations.unknowns().len()),
            absolute: vec![0.0; count],
            network,
            equations,
            switches,
            queue,
            sliding: Sliding::default(),
            tolerance,
            integrator: None,
            slopes: Vec::new(),
            curvatures: Vec::new(),
            start: state.time,
            clear_until: state.time,
            next_stop: f64::INFINITY,
            has_read_negative: false,
            state,
            warnings: Vec::new(),
        };
        solver.handle_stop()?;
        Ok(Box::new(solver))
    }

    /// Updates the switches, and carries out the events that are due.
    fn handle_stop(&mut self) -> Result<(), Diagnostic> {
        let Self { network, switches, state, .. } = self;
        switches.arrive(state);
        let before = state.amounts[..network.species.len()].to_vec();
        self.queue.carry_out_due(network, state, |state| switches.follow_jump(state))?;
        let errors = errors(&self.absolute, self.tolerance);
        self.constraints.check(state.point(), &errors, &mut self.warnings)?;
        let steps = self.integrator.take().map_or(0, |integrator| integrator.steps());
        let stop = Stop { before: &before, steps, errors: &errors, queue: &self.queue };
        self.warnings.extend(self.sliding.review(&stop, state, switches, &mut self.equations));
        (self.clear_until, self.next_stop) = (state.time, self.queue.next_due());
        Ok(())
    }

    fn start_integrator(&mut self) -> Result<Integrator, Breakdown> {
        let (values, time) = (self.equations.restart_from(&self.state), self.state.time);
        let absolute = self.scales.tolerances(&self.equations, time, &values, self.tolerance);
        for (species, &absolute) in self.equations.unknowns().iter().zip(&absolute) {
            self.absolute[species.at()] = absolute;
        }
        self.slopes.clear();
        Integrator::new(&self.equations, time, values, self.tolerance.relative, absolute)
    }

    /// Moves `clear_until` forward, after a step of the integrator if need be. Gives the cost.
    fn explore(&mut self) -> Result<u64, Breakdown> {
        let mut integrator = match self.integrator.take() {
            Some(integrator) => integrator,
            None => self.start_integrator()?,
        };
        let needs_step = self.clear_until >= integrator.time();
        let cost = if needs_step { self.step(&mut integrator) } else { Ok(1) };
        let cost = cost.map(|cost| cost + self.search(&integrator));
        self.integrator = Some(integrator);
        cost
    }

    fn step(&mut self, integrator: &mut Integrator) -> Result<u64, Breakdown> {
        let from = integrator.time();
        let needs_shape = self.switches.all.iter().any(|switch| switch.reads_amounts);
        let first =
            (needs_shape || !self.pulses.is_empty()).then(|| self.amounts_at(integrator, from));
        if let Some(amounts) = &first {
            let point = self.state.point().at(from, amounts);
            if self.pulses.is_at_pole(point, &errors(&self.absolute, self.tolerance)) {
                return Err(Breakdown { time: from });
            }
            let longest = self.pulses.longest_step(point, &self.slopes, integrator.next_step());
            integrator.limit_step(longest.max(SHORTEST_STEP * from.abs()));
        }
        integrator.step(&self.equations)?;
        self.scales.observe(integrator.state());
        let length = integrator.time() - from;
        if let Some(first) = first.filter(|_| length > 0.0) {
            let last = self.amounts_at(integrator, integrator.time());
            let slope = |at: usize| (last[at] - first[at]) / length;
            self.slopes = (0..self.absolute.len()).map(slope).collect();
            if needs_shape {
                let inner = |share: f64| self.amounts_at(integrator, from + share * length);
                let [second, third, fourth] = [0.25, 0.5, 0.75].map(inner);
                let samples = [first, second, third, fourth, last];
                let bound = |at: usize| curvature(samples.each_ref().map(|it| it[at]), length);
                self.curvatures = (0..self.absolute.len()).map(bound).collect();
            }
        }
        Ok(integrator.step_cost())
    }

    /// Looks for a stop in the part of the last step that is not clear yet. Gives the cost.
    fn search(&mut self, integrator: &Integrator) -> u64 {
        let (from, to) = (self.clear_until, integrator.time().min(self.next_stop));
        if to <= from {
            return 0;
        }
        let Self { state, equations, curvatures, .. } = self;
        let mut amounts_at = |time| amounts_at(state, equations, integrator, time);
        let mut path = Path { state, amounts_at: &mut amounts_at, curvatures };
        let found = self.switches.search(&mut path, from, to);
        let errors = errors(&self.absolute, self.tolerance);
        let broken = self.constraints.first_broken(&mut path, &errors, from, found.time);
        if let Some(stop) = broken.or(found.is_stop.then_some(found.time)) {
            self.next_stop = stop;
        }
        self.clear_until = found.time.min(self.next_stop);
        self.warnings.extend(found.warnings);
        drop(errors);
        self.warn_of_negative_amount(integrator);
        found.cost
    }

    /// Warns once if a rate reads 0 for an amount that is truly negative.
    fn warn_of_negative_amount(&mut self, integrator: &Integrator) {
        if self.has_read_negative || self.scales.negative(integrator.state()).is_empty() {
            return;
        }
        let time = self.clear_until;
        let negative = self.scales.negative(&integrator.state_at(time).collect::<Vec<_>>());
        let amounts = self.amounts_at(integrator, time);
        let point = self.state.point().at(time, &amounts);
        if let Some((species, span)) = self.equations.undefined_flux(point, &negative) {
            let (name, time) = (&self.network.species[species.at()].name, significant(time, 5));
            let message = format!("this rate has no value at time {time}, as `{name}` is negative");
            let hint = format!("the rate is computed as if `{name}` were 0");
            self.warnings.push(Diagnostic::warning(span, message).hint(hint));
            self.has_read_negative = true;
        }
    }

    fn amounts_at(&self, integrator: &Integrator, time: f64) -> Rc<[f64]> {
        amounts_at(&self.state, &self.equations, integrator, time)
    }

    fn move_to(&mut self, time: f64) {
        if let Some(integrator) = self.integrator.as_ref().filter(|_| time != self.state.time) {
            self.equations.write_unknowns(integrator.state_at(time), &mut self.state.amounts);
        }
        self.state.time = time;
    }

    /// Each unknown's value, slope and absolute tolerance.
    fn motion(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        let unknowns = self.equations.unknowns();
        let values: Vec<f64> = unknowns.iter().map(|it| self.state.amounts[it.at()]).collect();
        let mut slopes = vec![0.0; values.len()];
        self.equations.derivative(self.state.time, &values, &mut slopes);
        let all = values.into_iter().zip(slopes).zip(unknowns);
        all.map(|((value, slope), species)| (value, slope, self.absolute[species.at()]))
    }

    /// Starts afresh with wider tolerances, if they were unusually narrow. Gives the cost.
    fn recover(&mut self, breakdown: Breakdown) -> Result<u64, Diagnostic> {
        if !self.scales.widen() {
            return Err(self.explain(breakdown));
        }
        self.move_to(self.clear_until);
        self.integrator = None;
        Ok(self.state.amounts.len() as u64)
    }

    fn explain(&self, Breakdown { time }: Breakdown) -> Diagnostic {
        let message = format!("the ODEs have no solution past time {}", significant(time, 6));
        let mut amounts = self.state.amounts.clone();
        if let Some(integrator) = &self.integrator {
            self.equations.write_unknowns(integrator.state().iter().copied(), &mut amounts);
        }
        let point = self.state.point().at(time, &amounts);
        let mut reactions = self.network.reactions.iter();
        match reactions.find(|reaction| {
            !value_or_nearby(&reaction.flux(), point, self.network.species.len()).is_finite()
        }) {
            Some(reaction) => Diagnostic::error(reaction.span, message).hint(format!(
                "the rate of `{}` is not a finite number there",
                self.network.reaction_title(reaction)
            )),
            None => Diagnostic::error(None, message)
                .hint("look for an amount that grows without bound, or a rate that jumps"),
        }
    }
}

fn amounts_at(
    state: &State,
    equations: &Equations,
    integrator: &Integrator,
    time: f64,
) -> Rc<[f64]> {
    let mut amounts = Rc::from(&state.amounts[..]);
    equations.write_unknowns(integrator.state_at(time), Rc::<[f64]>::make_mut(&mut amounts));
    amounts
}

/// The error that the solver allows itself in an amount, given its position and its value.
fn errors(absolute: &[f64], tolerance: Tolerance) -> impl Fn(usize, f64) -> f64 {
    move |at, value| match absolute.get(at) {
        Some(&absolute) if absolute > 0.0 => absolute + tolerance.relative * value.abs(),
        _ => 0.0,
    }
}

/// A bound on the second derivative of a polynomial of low degree, from five evenly spaced values.
fn curvature(values: [f64; 5], length: f64) -> f64 {
    /// Covers the ends of the step, which second differences do not reach.
    const MARGIN: f64 = 6.0;
    let differences = values.windows(3).map(|it| ((it[0] - it[1]) - (it[1] - it[2])).abs());
    MARGIN * differences.fold(0.0, f64::max) / (length / 4.0) / (length / 4.0)
}

impl Solver for Deterministic {
    fn advance(&mut self, until: f64, _events: u64, work: &mut Work) -> Result<bool, Diagnostic> {
        // A stop that only rounding puts after the goal counts as being at the goal.
        let latest = until + rounding(until);
        loop {
            let stops = self.next_stop <= latest && self.next_stop <= self.clear_until;
            if until.is_infinite() {
                self.move_to(self.clear_until);
                if self.is_at_rest() {
                    return Ok(true);
                }
            } else if !stops && latest <= self.clear_until {
                self.move_to(until.max(self.state.time));
                return Ok(true);
            }
            if work.is_spent() {
                return Ok(false);
            }
            let cost = if stops {
                self.move_to(self.next_stop);
                self.handle_stop()?;
                self.state.amounts.len() as u64
            } else {
                self.explore().or_else(|breakdown| self.recover(breakdown))?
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
        let is_still = |(amount, slope, absolute): (f64, f64, f64)| {
            slope == 0.0
                || (elapsed > 0.0 && slope.abs() * elapsed < 1e-6 * amount.abs() + absolute)
        };
        self.next_stop.is_infinite()
            && !self.equations.formulas().any(reads_time)
            && self.switches.are_final(self.state.point())
            && self.motion().all(is_still)
    }

    fn derivative_norm(&self) -> Option<f64> {
        Some(self.motion().map(|(_, slope, _)| slope * slope).sum::<f64>().sqrt())
    }

    fn next_change(&self) -> f64 {
        let larger = |(amounts, slopes): (f64, f64), (amount, slope, _): (f64, f64, f64)| {
            (amounts.max(amount.abs()), slopes.max(slope.abs()))
        };
        let (amount, slope) = self.motion().fold((0.0, 0.0), larger);
        let wait = 0.01 * amount / slope;
        self.state.time + if wait > 0.0 && wait.is_finite() { wait } else { 0.01 }
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}
