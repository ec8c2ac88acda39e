//! Tau-leaping for a network: its reactions as a [`Chain`], which stops for the network's events.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::interval::{Interval, Precision};
use bindery_base::random::Random;
use bindery_base::sampler::rounding;

use super::constraints::Constraints;
use super::events::EventQueue;
use super::propensity::{as_monomial, combinations, propensity};
use super::stochastic::whole_populations;
use super::timing::reads_time;
use super::{Solver, State};
use crate::formula::{Point, Term, species_read};
use crate::jump::{self, Chain, Clock, Laws, Moment, Rate, Scheme, Transition, first_value, hull};
use crate::network::{Network, SpeciesId, SpeciesKind};

/// The most intervals of time that one search for a trigger looks at. The next goes on from there.
const MAX_TESTS: u32 = 2000;

/// The trigger of one of the network's events.
struct Trigger {
    event: usize,
    /// Whether it held when the events were last handled.
    held: bool,
    reads_time: bool,
    /// It reads an amount that reactions change.
    reads_reactions: bool,
}

/// The formulas of a network, as the chain asks for them.
struct Formulas {
    network: Arc<Network>,
    constants: Vec<f64>,
    /// The reaction of each of the scheme's rates.
    reactions: Vec<usize>,
    triggers: Vec<Trigger>,
}

impl Formulas {
    fn point<'a>(&'a self, at: Moment<'a>) -> Point<'a> {
        Point { amounts: at.amounts, constants: &self.constants, time: at.time }
    }

    /// Whether a trigger may change between two moments.
    fn may_change(&self, trigger: &Trigger, from: Moment<'_>, to: Moment<'_>) -> bool {
        let formula = &self.network.events[trigger.event].trigger;
        let (from, to) = (self.point(from), self.point(to));
        if from.time == to.time && std::ptr::eq(from.amounts, to.amounts) {
            return (to.value(formula) != 0.0) != trigger.held;
        }
        let range = |&term: &Term| hull(from.read(term), to.read(term));
        Interval::of(formula, Precision::Tight, &range).truth() != Some(trigger.held)
    }

    /// The first time after a moment, up to `until`, at which the time alone changes a trigger of
    /// one kind.
    fn next_change(&self, reads_reactions: bool, now: Moment<'_>, until: f64) -> f64 {
        let timed = self.triggers.iter().filter(|it| it.reads_time);
        let change = |trigger| {
            let may_hold = |times: Interval| {
                let [from, to] = [times.low, times.high].map(|time| Moment { time, ..now });
                self.may_change(trigger, from, to)
            };
            first_value(now.time.next_up(), until, MAX_TESTS, may_hold).earliest()
        };
        timed
            .filter(|it| it.reads_reactions == reads_reactions)
            .map(change)
            .fold(f64::INFINITY, f64::min)
    }
}

impl Laws for Formulas {
    fn rate(&mut self, rate: usize, at: Moment<'_>) -> f64 {
        let reaction = &self.network.reactions[self.reactions[rate]];
        propensity(&self.network, reaction, self.point(at)).unwrap_or(f64::NAN)
    }

    fn rate_range(&mut self, rate: usize, at: Moment<'_>, until: f64) -> Interval {
        let reaction = &self.network.reactions[self.reactions[rate]];
        let factor = combinations(&self.network, reaction, at.amounts);
        if factor == 0.0 {
            return Interval::point(0.0);
        }
        let law = self.point(at).over(Interval::new(at.time, until), reaction.law.formula());
        if law.is_nan() { law } else { hull(factor * law.low, factor * law.high) }
    }

    fn instant_transition(&mut self, at: Moment<'_>, _: &mut Random) -> Result<usize, Diagnostic> {
        for reaction in &self.network.reactions {
            propensity(&self.network, reaction, self.point(at))?;
        }
        Err(jump::overflow(at.time))
    }

    fn may_act(&mut self, from: Moment<'_>, to: Moment<'_>) -> bool {
        self.triggers.iter().any(|it| it.reads_reactions && self.may_change(it, from, to))
    }
}

/// The scheme of a network, and the reaction of each of its rates. A law of mass action needs none.
fn scheme(network: &Network, point: Point<'_>) -> (Scheme, Vec<usize>) {
    let (mut transitions, mut rates, mut reactions) = (Vec::new(), Vec::new(), Vec::new());
    for (index, reaction) in network.reactions.iter().enumerate() {
        let changes = network.changes(reaction).into_iter().map(|(it, count)| (it.at(), count));
        let mut transition =
            Transition { factor: 1.0, changes: changes.collect(), ..Transition::default() };
        if let Some((factor, reactants)) = as_mass_action(network, index, point) {
            (transition.factor, transition.reactants) = (factor, reactants);
        } else {
            let law = reaction.law.formula();
            let read = reaction.reactants.iter().map(|it| it.0).chain(species_read(law));
            let clock = if reads_time(law) { Clock::Followed } else { Clock::Unread };
            transition.rate = Some(rates.len());
            rates.push(Rate { reads: read.map(SpeciesId::at).collect(), clock });
            reactions.push(index);
        }
        transitions.push(transition);
    }
    let is_population = network.species.iter().map(|it| it.kind == SpeciesKind::Population);
    (Scheme::new(is_population.collect(), &transitions, rates), reactions)
}

/// The factor and the reactants, if a propensity is a constant times the ways to choose those.
fn as_mass_action(network: &Network, index: usize, point: Point<'_>) -> Option<(f64, Vec<usize>)> {
    let mut monomial = as_monomial(network, &network.reactions[index], point)?;
    monomial.factors.sort_by(|left, right| left.0.cmp(&right.0).then(left.1.total_cmp(&right.1)));
    let mut equal = monomial.factors.chunk_by(|left, right| left.0 == right.0);
    let is_falling = equal.all(|run| (0..).zip(run).all(|(taken, it)| it.1 == f64::from(taken)));
    is_falling
        .then(|| (monomial.coefficient, monomial.factors.iter().map(|it| it.0.at()).collect()))
}

/// The solver for the method `leap`.
pub(crate) struct Leaping {
    formulas: Formulas,
    chain: Chain,
    /// A copy of the chain's state, for rows and events.
    state: State,
    queue: EventQueue,
    constraints: Constraints,
    warnings: Vec<Diagnostic>,
    /// The time of the last step or stop.
    now: f64,
    /// The next time at which a delay ends, or a trigger changes that no reaction bears on.
    next_stop: f64,
    /// The time at which another trigger changes before the planned event, once that is known.
    early_stop: Option<f64>,
}

impl Leaping {
    /// It takes what [`super::stochastic`] does.
    pub fn start(
        network: Arc<Network>,
        state: State,
        random: Random,
        order: Random,
    ) -> Result<Box<dyn Solver>, Diagnostic> {
        let (scheme, reactions) = scheme(&network, state.point());
        let trigger = |event: usize| {
            let formula = &network.events[event].trigger;
            let is_population =
                |it: SpeciesId| network.species[it.at()].kind == SpeciesKind::Population;
            let reads_reactions = species_read(formula).into_iter().any(is_population);
            Trigger { event, held: false, reads_time: reads_time(formula), reads_reactions }
        };
        let triggers = (0..network.events.len()).map(trigger).collect();
        let constants = state.constants.clone();
        let mut formulas = Formulas { network: network.clone(), constants, reactions, triggers };
        let amounts = &state.amounts[..network.species.len()];
        let mut solver = Self {
            chain: Chain::new(scheme, amounts, state.time, random, true, &mut formulas),
            formulas,
            queue: EventQueue::new(&network, order, |event| event.trigger.clone()),
            constraints: Constraints::new(&network),
            warnings: Vec::new(),
            now: state.time,
            next_stop: f64::INFINITY,
            early_stop: None,
            state,
        };
        solver.handle_events()?;
        solver.plan()?;
        Ok(Box::new(solver))
    }

    fn copy_state(&mut self) {
        let Moment { amounts, time, .. } = self.chain.present();
        self.state.amounts[..amounts.len()].copy_from_slice(amounts);
        self.state.time = self.state.time.max(time).max(self.now);
    }

    /// Carries out the network's events that are due now.
    fn handle_events(&mut self) -> Result<(), Diagnostic> {
        self.copy_state();
        self.state.time = self.now;
        let network = self.formulas.network.clone();
        if self.queue.carry_out_due(&network, &mut self.state, |_| {})? {
            whole_populations(&network, &mut self.state)?;
            let amounts = &self.state.amounts[..network.species.len()];
            self.chain.restart(amounts, self.now, &mut self.formulas);
        }
        for trigger in &mut self.formulas.triggers {
            trigger.held = self.state.point().value(&network.events[trigger.event].trigger) != 0.0;
        }
        let now = Moment { time: self.now, ..self.chain.present() };
        self.next_stop = self.queue.next_due().min(self.formulas.next_change(false, now, f64::MAX));
        self.early_stop = None;
        self.constraints.check(self.state.point(), &|_, _| 0.0, &mut self.warnings)
    }

    /// The times of the end of the next step, and of the next stop.
    fn plan(&mut self) -> Result<(f64, f64), Diagnostic> {
        if self.next_stop <= self.now {
            return Ok((f64::INFINITY, self.now));
        }
        let step = self.chain.plan(&mut self.formulas, self.next_stop)?;
        let early_stop = *self.early_stop.get_or_insert_with(|| match self.chain.is_leaping() {
            true => f64::INFINITY,
            false => {
                let now = Moment { time: self.now, ..self.chain.present() };
                self.formulas.next_change(true, now, step.min(self.next_stop))
            }
        });
        Ok((step, self.next_stop.min(early_stop)))
    }

    fn take_steps(&mut self, until: f64, events: u64, work: &mut Work) -> Result<(), Diagnostic> {
        self.chain.take_step(&mut self.formulas)?;
        let is_watched = self.formulas.triggers.iter().any(|it| it.reads_reactions);
        if !is_watched && self.constraints.is_empty() {
            self.chain.run(&mut self.formulas, until.min(self.next_stop), events, work)?;
        }
        let now = self.chain.present();
        (self.now, self.early_stop) = (now.time, None);
        if self.formulas.may_act(now, now) {
            work.spend(1 + self.state.amounts.len() as u64 / 16);
            return self.handle_events();
        }
        self.constraints.check(self.formulas.point(now), &|_, _| 0.0, &mut self.warnings)
    }

    fn move_on(&mut self, until: f64, events: u64, work: &mut Work) -> Result<bool, Diagnostic> {
        while self.chain.events() < events {
            let (step, stop) = self.plan()?;
            let next = step.min(stop);
            if next.is_infinite()
                || next > until + rounding(until)
                || self.chain.events_after_step() > events
            {
                self.chain.show(until, events);
                if until.is_finite() && self.chain.events() < events {
                    self.state.time = self.state.time.max(until);
                }
                break;
            }
            if work.is_spent() {
                return Ok(false);
            }
            if step <= stop {
                self.take_steps(until, events, work)?;
            } else {
                self.now = stop;
                self.handle_events()?;
                work.spend(100);
            }
            work.spend(self.formulas.triggers.len() as u64 / 2);
            self.chain.charge(work);
        }
        Ok(true)
    }
}

impl Solver for Leaping {
    fn advance(&mut self, until: f64, events: u64, work: &mut Work) -> Result<bool, Diagnostic> {
        let result = self.move_on(until, events, work);
        self.chain.charge(work);
        self.copy_state();
        result
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn events(&self) -> u64 {
        self.chain.events()
    }

    fn is_at_rest(&self) -> bool {
        self.next_change().is_infinite()
    }

    fn next_change(&self) -> f64 {
        self.chain.planned_time().min(self.next_stop).min(self.early_stop.unwrap_or(f64::INFINITY))
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}
