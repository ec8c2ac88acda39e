//! Exact simulation of a network whose rates or triggers follow the time in any way.
//!
//! Jumps are found as for the ODEs, and smooth changes are followed by thinning. Every reaction is
//! weighed again after each event, so [`super::stochastic`] is used wherever it will do.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::interval::Interval;
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::sampler::rounding;
use bindery_base::thinning::{Resolution, Thinning};

use super::constraints::Constraints;
use super::events::EventQueue;
use super::propensity::{combinations, propensity};
use super::stochastic::whole_populations;
use super::switches::{Path, Switches};
use super::timing::reads_time;
use super::{Solver, State};
use crate::network::Network;

/// The candidates in one window that are expected to fail.
const MAX_REJECTIONS: f64 = 1.0;

pub(super) struct Varying {
    /// Its laws have levels in place of their switches.
    network: Network,
    switches: Switches,
    queue: EventQueue,
    constraints: Constraints,
    thinning: Thinning,
    /// For each reaction, a bound on its propensity until the next step.
    bounds: Vec<f64>,
    random: Random,
    state: State,
    events: u64,
    last_reaction: Option<usize>,
    /// The next step, which is drawn once so that pauses and rows leave no trace.
    next: (f64, Step),
    warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// A reaction may fire.
    Candidate,
    /// A switch changes, or a delay ends.
    Stop,
    /// The bounds run out.
    NewBounds,
}

impl Varying {
    pub fn start(
        network: &Network,
        state: State,
        random: Random,
        order: Random,
    ) -> Result<Box<dyn Solver>, Diagnostic> {
        let (mut network, mut switches) =
            (network.clone(), Switches::new(vec![false; state.amounts.len()]));
        for reaction in &mut network.reactions {
            *reaction.law.formula_mut() = switches.hold(reaction.law.formula(), reaction.span);
        }
        let mut solver = Self {
            queue: EventQueue::new(&network, order, |it| {
                switches.hold_condition(&it.trigger, it.span)
            }),
            constraints: Constraints::new(&network),
            thinning: Thinning::new(Resolution::Relative, MAX_REJECTIONS),
            bounds: vec![0.0; network.reactions.len()],
            next: (state.time, Step::Stop),
            network,
            switches,
            random,
            state,
            events: 0,
            last_reaction: None,
            warnings: Vec::new(),
        };
        solver.take_step()?;
        Ok(Box::new(solver))
    }

    /// Does the next step and plans the one after it. Gives the cost.
    fn take_step(&mut self) -> Result<u64, Diagnostic> {
        self.state.time = self.next.0;
        if self.next.1 != Step::Stop {
            self.switches.pass_time(&self.state);
        }
        match self.next.1 {
            Step::Candidate => self.try_reaction()?,
            Step::Stop => self.switches.arrive(&mut self.state),
            Step::NewBounds => {}
        }
        let Self { network, switches, state, .. } = self;
        if self.queue.carry_out_due(network, state, |state| switches.follow_jump(state))? {
            whole_populations(network, state)?;
            switches.follow_jump(state);
        }
        self.constraints.check(state.point(), &|_, _| 0.0, &mut self.warnings)?;
        self.plan()
    }

    fn try_reaction(&mut self) -> Result<(), Diagnostic> {
        let mut target = self.random.uniform() * self.bounds.iter().sum::<f64>();
        for (index, reaction) in self.network.reactions.iter().enumerate() {
            let bound = self.bounds[index];
            if target >= bound {
                target -= bound;
                continue;
            }
            if target < propensity(&self.network, reaction, self.state.point())? {
                for (species, count) in self.network.changes(reaction) {
                    self.state.amounts[species.at()] += count;
                }
                self.events += 1;
                self.last_reaction = Some(index);
                self.switches.follow_jump(&mut self.state);
            }
            break;
        }
        Ok(())
    }

    fn plan(&mut self) -> Result<u64, Diagnostic> {
        let (now, end) = (self.state.time, self.bound_rates()?);
        let total: f64 = self.bounds.iter().sum();
        let candidate =
            if total > 0.0 { now + self.random.exponential() / total } else { f64::INFINITY };
        self.next =
            if candidate < end { (candidate, Step::Candidate) } else { (end, Step::NewBounds) };
        if self.queue.next_due() <= self.next.0 {
            self.next = (self.queue.next_due(), Step::Stop);
        }
        let mut cost = 1 + self.bounds.len() as u64 / 2;
        if self.next.0.is_finite() || !self.switches.are_final(self.state.point()) {
            let amounts_at = &mut |_| Rc::from(&self.state.amounts[..]);
            let mut path = Path { state: &self.state, amounts_at, curvatures: &[] };
            let to = self.next.0.min(f64::MAX);
            let found = self.switches.search(&mut path, now, to);
            if found.is_stop || found.time < to {
                self.next = (found.time, if found.is_stop { Step::Stop } else { Step::NewBounds });
            }
            self.warnings.extend(found.warnings);
            cost += found.cost;
        }
        Ok(cost)
    }

    /// Sets the bounds, and gives the time up to which they hold.
    fn bound_rates(&mut self) -> Result<f64, Diagnostic> {
        let (network, point) = (&self.network, self.state.point());
        let mut varying = Vec::new();
        for (index, reaction) in network.reactions.iter().enumerate() {
            self.bounds[index] = propensity(network, reaction, point)?;
            let factor = combinations(network, reaction, point.amounts);
            if factor > 0.0 && reads_time(reaction.law.formula()) {
                varying.push((index, reaction, factor));
            }
        }
        if varying.is_empty() {
            return Ok(f64::INFINITY);
        }
        self.thinning.widen();
        let window = self.thinning.open(point.time, |times: Interval| {
            let excess = varying.iter().map(|&(index, reaction, factor)| {
                let rate = point.over(times, reaction.law.formula());
                self.bounds[index] = (factor * rate.high).max(0.0);
                if rate.is_nan() { f64::INFINITY } else { factor * (rate.high - rate.low) }
            });
            excess.sum()
        });
        match varying.iter().find(|it| self.thinning.is_stuck() || self.bounds[it.0].is_infinite())
        {
            None => Ok(window.end),
            Some((_, reaction, _)) => {
                let (title, time) = (network.reaction_title(reaction), significant(point.time, 6));
                let message = format!("the rate of `{title}` cannot be bounded at time {time}");
                Err(Diagnostic::error(reaction.span, message).hint("look for a division by 0"))
            }
        }
    }
}

impl Solver for Varying {
    fn advance(&mut self, until: f64, events: u64, work: &mut Work) -> Result<bool, Diagnostic> {
        while self.events < events {
            let is_due = match self.next {
                (f64::INFINITY, _) => false,
                (time, Step::Stop) => time <= until + rounding(until),
                (time, _) => time < until,
            };
            if !is_due {
                if until.is_finite() {
                    self.state.time = self.state.time.max(until);
                }
                break;
            }
            if work.is_spent() {
                return Ok(false);
            }
            work.spend(self.take_step()?);
        }
        Ok(true)
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn events(&self) -> u64 {
        self.events
    }

    fn last_reaction(&self) -> Option<usize> {
        self.last_reaction
    }

    fn is_at_rest(&self) -> bool {
        self.next.0.is_infinite()
    }

    fn next_change(&self) -> f64 {
        self.next.0
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}
