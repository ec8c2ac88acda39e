//! Gillespie's direct method, with a dependency graph.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::sampler::rounding;

use super::chooser::{CeilingTree, Chooser, Scan};
use super::constraints::Constraints;
use super::events::EventQueue;
use super::propensity::Dependencies;
use super::small::SmallNetwork;
use super::timing::{LinearSwitches, has_only_linear_switches};
use super::varying::Varying;
use super::{Solver, State};
use crate::jump::{MAX_MOLECULES, overflow};
use crate::network::{Network, SpeciesKind};

/// Up to this many reactions, a scan is faster than a tree.
const MAX_SCANNED: usize = 48;

/// The largest change of a population by one reaction, so that it fits in 32 bits.
const MAX_CHANGE: f64 = 2e9;

/// Fails, with the reason, if a network is not a Markov chain on whole numbers.
pub(crate) fn check_countable(network: &Network) -> Result<(), Diagnostic> {
    let refuse = |span, what: String| {
        Err(Diagnostic::error(span, format!("{what}, which only the ODEs can follow"))
            .hint("choose the method `ode`"))
    };
    if let Some(species) = network.species.iter().find(|species| species.drift.is_some()) {
        return refuse(species.span, format!("`{}` has a rate rule", species.name));
    }
    for reaction in &network.reactions {
        let mut terms = reaction.reactants.iter().chain(&reaction.products);
        let problem = if terms.any(|&(_, count)| count.fract() != 0.0 || count < 0.0) {
            "a stoichiometry that is no whole number"
        } else if network.changes(reaction).iter().any(|(_, count)| count.abs() > MAX_CHANGE) {
            "a stoichiometry past 2 billion"
        } else {
            continue;
        };
        return refuse(
            reaction.span,
            format!("`{}` has {problem}", network.reaction_title(reaction)),
        );
    }
    Ok(())
}

/// Rounds every population, and gives a warning if that made a difference.
pub(crate) fn whole_populations(
    network: &Network,
    state: &mut State,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let mut warning = None;
    for (species, amount) in network.species.iter().zip(&mut state.amounts) {
        if !matches!(species.kind, SpeciesKind::Population | SpeciesKind::Clamped) {
            continue;
        }
        let (name, exact) = (&species.name, *amount);
        *amount = exact.round();
        if !(0.0..=MAX_MOLECULES).contains(amount) {
            let message = format!("the population of `{name}` is {}", significant(exact, 6));
            let hint = "a stochastic run counts from 0 to 9e15; the method `ode` takes any amount";
            return Err(Diagnostic::error(species.span, message).hint(hint));
        }
        if warning.is_none() && (*amount - exact).abs() > 1e-9 * exact.abs() {
            let message = format!("`{name}` starts at {}, no whole number", significant(exact, 6));
            let hint = "a stochastic run rounds it; the method `ode` takes any amount";
            warning = Some(Diagnostic::warning(species.span, message).hint(hint));
        }
    }
    Ok(warning)
}

struct Stochastic<C> {
    network: Arc<Network>,
    dependencies: Dependencies,
    chooser: C,
    /// The faster loop for a small network. If there is one, the chooser is only used to time the
    /// first reaction after the start or a stop.
    small: Option<SmallNetwork>,
    random: Random,
    state: State,
    events: u64,
    /// The time of the next reaction. It is drawn once, so pauses and rows do not change the
    /// trajectory.
    next_reaction: f64,
    queue: EventQueue,
    switches: LinearSwitches,
    constraints: Constraints,
    /// Whether anything but the propensities must be looked at after a reaction.
    has_conditions: bool,
    warnings: Vec<Diagnostic>,
    /// The next time at which a delay ends or a comparison with the time changes.
    next_stop: f64,
    /// The work that one event counts for.
    event_cost: u64,
}

/// The exact solver. The network must have passed [`check_countable`], and the state
/// [`whole_populations`]. `order`
/// decides among events of equal priority.
pub(crate) fn stochastic(
    network: Arc<Network>,
    state: State,
    random: Random,
    order: Random,
) -> Result<Box<dyn Solver>, Diagnostic> {
    let count = network.reactions.len();
    if !has_only_linear_switches(&network) {
        Varying::start(&network, state, random, order)
    } else if count <= MAX_SCANNED {
        Stochastic::with_chooser(network, state, random, order, Scan::new(count))
    } else {
        Stochastic::with_chooser(network, state, random, order, CeilingTree::new(count))
    }
}

impl<C: Chooser + 'static> Stochastic<C> {
    fn with_chooser(
        network: Arc<Network>,
        state: State,
        random: Random,
        order: Random,
        chooser: C,
    ) -> Result<Box<dyn Solver>, Diagnostic> {
        let dependencies = Dependencies::new(&network, state.point());
        let (switches, constraints) = (LinearSwitches::of(&network), Constraints::new(&network));
        let mut solver = Self {
            event_cost: 1 + (dependencies.mean_readers() + network.events.len() as u64) / 16,
            queue: EventQueue::new(&network, order, |event| event.trigger.clone()),
            has_conditions: !(network.events.is_empty()
                && switches.is_empty()
                && constraints.is_empty()),
            switches,
            constraints,
            warnings: Vec::new(),
            small: SmallNetwork::new(&dependencies, state.amounts.len()),
            network,
            dependencies,
            chooser,
            random,
            state,
            events: 0,
            next_reaction: f64::INFINITY,
            next_stop: f64::INFINITY,
        };
        solver.handle_events(true)?;
        Ok(Box::new(solver))
    }

    /// Fires reactions until the next is at `until` or later, or there have been `last` in all.
    fn react(&mut self, until: f64, last: u64) -> Result<(), Diagnostic> {
        if let Some(small) = &self.small {
            let mut state = small.state(&self.state.amounts);
            while self.next_reaction < until && self.events < last {
                self.state.time = self.next_reaction;
                self.events += 1;
                state.fire(&mut self.random);
                let wait = || self.random.exponential();
                self.next_reaction = next_time(self.state.time, state.total, wait)?;
            }
            let count = self.state.amounts.len();
            self.state.amounts.copy_from_slice(&state.amounts[..count]);
            return Ok(());
        }
        while self.next_reaction < until && self.events < last {
            self.state.time = self.next_reaction;
            self.events += 1;
            let changes = self.dependencies.changes(self.chooser.choose(&mut self.random));
            for change in changes {
                self.state.amounts[change.species as usize] += f64::from(change.amount);
            }
            let point = self.state.point();
            for change in changes {
                for kernel in self.dependencies.readers(change) {
                    self.chooser.set(kernel.reaction as usize, kernel.value(&self.network, point)?);
                }
            }
            self.draw_next_reaction()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn draw_next_reaction(&mut self) -> Result<(), Diagnostic> {
        let total = self.chooser.total();
        let wait = || self.chooser.draw_wait(&mut self.random);
        self.next_reaction = next_time(self.state.time, total, wait)?;
        Ok(())
    }

    /// Carries out the network's events that are due. If there were any, or if `is_stale`, it
    /// computes every propensity again and draws a new next reaction.
    fn handle_events(&mut self, is_stale: bool) -> Result<(), Diagnostic> {
        let has_changed = self.queue.carry_out_due(&self.network, &mut self.state, |_| {})?;
        if has_changed {
            whole_populations(&self.network, &mut self.state)?;
        }
        self.constraints.check(self.state.point(), &|_, _| 0.0, &mut self.warnings)?;
        self.next_stop = self.queue.next_due().min(self.switches.next(self.state.point()));
        if has_changed || is_stale {
            for kernel in &self.dependencies.kernels {
                let propensity = kernel.value(&self.network, self.state.point())?;
                self.chooser.set(kernel.reaction as usize, propensity);
            }
            self.draw_next_reaction()?;
        }
        Ok(())
    }
}

/// The time of the next reaction. `wait` draws the waiting time for a total rate of 1.
#[inline(always)]
fn next_time(time: f64, total: f64, wait: impl FnOnce() -> f64) -> Result<f64, Diagnostic> {
    if total > 0.0 && total < f64::INFINITY {
        Ok(time + wait() / total)
    } else if total == 0.0 {
        Ok(f64::INFINITY)
    } else {
        Err(overflow(time))
    }
}

impl<C: Chooser + 'static> Solver for Stochastic<C> {
    fn advance(&mut self, until: f64, events: u64, work: &mut Work) -> Result<bool, Diagnostic> {
        while self.events < events {
            let reacts = self.next_reaction < until.min(self.next_stop);
            let stops = self.next_stop.is_finite()
                && self.next_stop <= self.next_reaction
                && self.next_stop <= until + rounding(until);
            if !reacts && !stops {
                if until.is_finite() {
                    self.state.time = self.state.time.max(until);
                }
                break;
            }
            if work.is_spent() {
                return Ok(false);
            }
            let before = self.events;
            if stops {
                self.state.time = self.next_stop;
                self.handle_events(true)?;
                work.spend(1 + self.dependencies.kernels.len() as u64 / 16);
            } else if !self.has_conditions {
                let affordable = before.saturating_add(work.left().div_ceil(self.event_cost));
                self.react(until, events.min(affordable))?;
            } else {
                self.react(until, before + 1)?;
                self.handle_events(false)?;
            }
            work.spend((self.events - before).saturating_mul(self.event_cost));
        }
        Ok(true)
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn events(&self) -> u64 {
        self.events
    }

    /// The draw is made with a copy of the random numbers.
    fn upcoming_reaction(&self) -> Option<usize> {
        let random = &mut self.random.clone();
        self.next_reaction.is_finite().then(|| match &self.small {
            Some(small) => small.state(&self.state.amounts).choose(random),
            None => self.chooser.choose(random),
        })
    }

    fn is_at_rest(&self) -> bool {
        self.next_change().is_infinite()
    }

    fn next_change(&self) -> f64 {
        self.next_reaction.min(self.next_stop)
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}
