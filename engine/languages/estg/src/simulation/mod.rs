//! One trajectory of a grammar, by Gillespie's direct method.

mod birth;
mod next_step;
mod ordered_sum;
mod rule_windows;
mod shared_rates;
mod summaries;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use bindery_base::choice::WeightedChoice;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::run::RunSettings;
use bindery_base::thinning::{Resolution, Step, Thinning};

use self::birth::{Living, Offspring};
use self::next_step::Narrowing;
use self::rule_windows::RuleWindows;
use self::shared_rates::SharedRates;
use self::summaries::Summaries;
use crate::formula::{self, Environment, Formula, Leaf};
use crate::grammar::{FormulaId, Grammar, Rule, Species, SpeciesId};
use crate::options;
use crate::tree::Tree;

/// The most events in a row that take no time.
const MAX_INSTANT_EVENTS: u32 = 20_000_000;

/// A wait shorter than this comes from the rate `inf`.
const INSTANT: f64 = 1e-50;

/// The most candidates for events that are expected to be rejected in one window of time.
const MAX_REJECTIONS: f64 = 1.0;

/// What to do about a rate that is negative.
pub const NEGATIVE_RATE_HINT: &str = "keep it at 0 or more with `max(0, ...)`";

/// The individuals of a run, and the propensities of their rules.
pub struct Simulation {
    pub grammar: Arc<Grammar>,
    formulas: Vec<Formula>,
    /// The formulas in a form that allows for rounding and for radicands that touch 0. They are
    /// made when the plain ones first fail. From then on they also bound the rates, which changes
    /// the random numbers that are drawn.
    lenient_formulas: OnceCell<Vec<Formula>>,
    pub environment: Environment,
    /// The living individuals of each species.
    pub living: Vec<Living>,
    /// The number of founders of each species.
    pub founders: Vec<u32>,
    /// How often each branch of each species has fired.
    pub firings: Vec<Vec<u64>>,
    pub tree: Option<Tree>,
    pub events: u64,
    pub null_events: u64,
    /// A stop condition has held.
    pub is_stopped: bool,
    is_loaded: bool,
    population: u32,
    population_limit: u32,
    /// The number of values in the states of all the living.
    state_values: usize,
    random: RefCell<Random>,
    /// The propensity of each species whose rate does not read the time. With `rule_windows`, it
    /// also has a bound on the propensity of each of the others.
    untimed: WeightedChoice,
    /// The species whose rates read the time, unless they are in `rule_windows`.
    timed: Vec<SpeciesId>,
    /// Those species again, if there are many and they share their rates.
    shared: Option<Box<SharedRates>>,
    rule_windows: Option<Box<RuleWindows>>,
    /// For each species, those whose untimed propensities change with its population.
    dependents: Vec<Vec<SpeciesId>>,
    /// A rate or a condition reads the time.
    reads_time: bool,
    thinning: Thinning,
    narrowing: Narrowing,
    summaries: Summaries,
    /// The next step once it is drawn, with the total rate at which it was drawn.
    next: Option<(Step, f64)>,
    instant_events: u32,
    offspring: Offspring,
    /// The work done that has not yet been taken from a slice.
    cost: u64,
}

impl Simulation {
    /// A simulation without individuals. [`Self::load`] must finish before anything else is done.
    pub fn new(
        grammar: Arc<Grammar>,
        settings: &RunSettings,
        has_tree: bool,
    ) -> Result<Self, Diagnostic> {
        let parameters = grammar.parameter_values(&settings.parameters)?;
        let formulas = grammar.folded(&parameters);
        let (summaries, summary_values) = Summaries::new(&grammar);
        let population_limit = options::population_limit(settings)?;
        let founders = grammar.species.iter().map(|it| founder_count(&grammar, &formulas, it));
        let founders = founders.collect::<Result<Vec<_>, _>>()?;
        if founders.iter().sum::<f64>() > population_limit.into() {
            return Err(birth::too_many_individuals(None, population_limit));
        }
        let has_rule_windows = settings.flag(options::RULE_WINDOWS);
        let (mut timed, dependents) = dependencies(&grammar, &formulas, has_rule_windows);
        let rule_windows = (has_rule_windows && !timed.is_empty())
            .then(|| Box::new(RuleWindows::new(dependents.len(), &std::mem::take(&mut timed))));
        let mut conditions = grammar.latches.iter().map(|latch| &latch.1).chain(&grammar.stops);
        let (count, time) = (grammar.species.len(), settings.start_time.unwrap_or(0.0));
        let branches = |species: &Species| species.rule.as_ref().map_or(0, |it| it.branches.len());
        Ok(Self {
            environment: Environment {
                latches: vec![false; grammar.latches.len()],
                populations: founders.clone(),
                summaries: summary_values,
                parameters,
                time,
            },
            living: vec![Living::default(); count],
            founders: founders.iter().map(|&count| count as u32).collect(),
            firings: grammar.species.iter().map(|species| vec![0; branches(species)]).collect(),
            tree: has_tree.then(Tree::default),
            events: 0,
            null_events: 0,
            is_stopped: false,
            is_loaded: false,
            population: 0,
            population_limit,
            state_values: 0,
            random: RefCell::new(Random::new(settings.seed, settings.stream)),
            untimed: WeightedChoice::new(count),
            reads_time: !timed.is_empty()
                || conditions.any(|id| formula::reads_time(&formulas[id.at()])),
            shared: SharedRates::new(&grammar, &timed).map(Box::new),
            rule_windows,
            timed,
            dependents,
            thinning: Thinning::new(Resolution::NextFloat, MAX_REJECTIONS),
            narrowing: Narrowing::default(),
            summaries,
            lenient_formulas: OnceCell::new(),
            next: None,
            instant_events: 0,
            offspring: Offspring::default(),
            cost: 0,
            formulas,
            grammar,
        })
    }

    /// Makes founders while there is work left. Returns the fraction made, or `None` once all are.
    pub fn load(&mut self, work: &mut Work) -> Result<Option<f64>, Diagnostic> {
        if self.is_loaded {
            return Ok(None);
        }
        let grammar = self.grammar.clone();
        for species in grammar.species_ids() {
            while self.living[species.at()].members.len() < self.founders[species.at()] as usize {
                if work.is_spent() {
                    return Ok(Some(
                        f64::from(self.population) / f64::from(self.founders.iter().sum::<u32>()),
                    ));
                }
                self.add_founder(&grammar, species)?;
                self.spend_cost(work);
            }
        }
        self.is_loaded = true;
        self.test_conditions();
        Ok(None)
    }

    /// The number of founders that are yet to be made.
    pub fn missing_founders(&self) -> u32 {
        if self.is_loaded { 0 } else { self.founders.iter().sum::<u32>() - self.population }
    }

    fn spend_cost(&mut self, work: &mut Work) {
        work.spend(1 + std::mem::take(&mut self.cost));
    }

    /// When [`Self::step`] will next do something. It is infinite if nothing can happen.
    #[inline]
    pub fn next_time(&mut self) -> Result<f64, Diagnostic> {
        if let Some(time) = self.drawn_time() {
            return Ok(time);
        }
        self.refresh()
            .and_then(|()| self.draw_step())
            .map(|step| self.next.insert(step).0.time)
            .map_err(|it| self.with_time(it))
    }

    /// [`Self::next_time`], if it has been drawn already.
    pub fn drawn_time(&self) -> Option<f64> {
        self.next.map(|(step, _)| step.time)
    }

    /// Moves to [`Self::next_time`], does what happens there, and takes the cost from `work`.
    /// `grammar` is this simulation's own.
    #[inline]
    pub fn step(&mut self, grammar: &Grammar, work: &mut Work) -> Result<(), Diagnostic> {
        let Some((Step { time, is_candidate }, bound)) = self.next.take() else { return Ok(()) };
        let wait = time - std::mem::replace(&mut self.environment.time, time);
        if is_candidate {
            self.narrowing = Narrowing::default();
            self.instant_events = if wait < INSTANT { self.instant_events + 1 } else { 0 };
            self.try_candidate(grammar, bound).map_err(|error| self.with_time(error))?;
        }
        self.test_conditions();
        self.spend_cost(work);
        Ok(())
    }

    #[inline]
    fn try_candidate(&mut self, grammar: &Grammar, bound: f64) -> Result<(), Diagnostic> {
        let Some(id) = self.choose_species(bound)? else {
            self.null_events += 1;
            return Ok(());
        };
        let species = &grammar.species[id.at()];
        let Some(rule) = &species.rule else { return Ok(()) };
        if self.instant_events > MAX_INSTANT_EVENTS {
            let message = format!(
                "time stands still: the limit is {MAX_INSTANT_EVENTS} events at one instant"
            );
            return Err(Diagnostic::error(rule.span, message).hint("give this rule a finite rate"));
        }
        let uniform = self.random.get_mut().uniform();
        let value = |id: FormulaId| self.environment.value(&self.formulas[id.at()]);
        let branch = formula::pick_outcome(
            rule.branches.iter().map(|it| it.probability.map(value)),
            uniform,
        )
        .map_err(|fault| wrong_probabilities(species, rule, &fault))?;
        self.replace(grammar, id, &rule.branches[branch])?;
        self.firings[id.at()][branch] += 1;
        self.events += 1;
        Ok(())
    }

    /// The latches that are not yet set, and the stop conditions.
    fn pending_conditions(&self) -> impl Iterator<Item = FormulaId> {
        let latches = self.grammar.latches.iter().zip(&self.environment.latches);
        let unset = latches.filter(|(_, is_set)| !**is_set).map(|(latch, _)| latch.1);
        unset.chain(self.grammar.stops.iter().copied())
    }

    #[inline]
    fn test_conditions(&mut self) {
        if !(self.grammar.latches.is_empty() && self.grammar.stops.is_empty()) {
            self.test_each_condition();
        }
    }

    fn test_each_condition(&mut self) {
        let (grammar, environment) = (&self.grammar, &mut self.environment);
        let holds = |it: &Environment, id: FormulaId| it.value(&self.formulas[id.at()]) != 0.0;
        while let Some(latch) = (0..grammar.latches.len()).find(|&latch| {
            !environment.latches[latch] && holds(environment, grammar.latches[latch].1)
        }) {
            environment.latches[latch] = true;
            self.offspring.are_all_changed = true;
        }
        self.is_stopped = grammar.stops.iter().any(|&stop| holds(environment, stop));
        self.cost += (grammar.latches.len() + grammar.stops.len()) as u64 / 4;
    }

    /// Brings the untimed propensities up to date.
    #[inline]
    fn refresh(&mut self) -> Result<(), Diagnostic> {
        if std::mem::take(&mut self.offspring.are_all_changed) {
            self.offspring.changed = self.grammar.species_ids().collect();
        }
        while let Some(changed) = self.offspring.changed.pop() {
            if let Some(shared) = &mut self.shared {
                shared.set_population(changed, self.environment.populations[changed.at()]);
            }
            self.cost += self.dependents[changed.at()].len() as u64 / 4;
            for &species in &self.dependents[changed.at()] {
                match &mut self.rule_windows {
                    Some(windows) if windows.has(species) => windows.close(species),
                    _ => self.untimed.set(species.at(), self.propensity(species)?),
                }
            }
        }
        if self.rule_windows.is_some() { self.renew_windows() } else { Ok(()) }
    }

    /// The population and the rate of a species, if it has a rule and any individuals.
    fn population_and_rate(&self, species: SpeciesId) -> Option<(f64, FormulaId)> {
        let count = self.environment.populations[species.at()];
        Some((
            count,
            self.grammar.species[species.at()].rule.as_ref().filter(|_| count > 0.0)?.rate,
        ))
    }

    #[inline]
    fn propensity(&self, id: SpeciesId) -> Result<f64, Diagnostic> {
        let (species, count) =
            (&self.grammar.species[id.at()], self.environment.populations[id.at()]);
        let Some(rule) = species.rule.as_ref().filter(|_| count > 0.0) else { return Ok(0.0) };
        let mut rate = self.environment.value(&self.formulas[rule.rate.at()]);
        if rate < 0.0 || rate.is_nan() {
            rate = self.lenient_rate(rule.rate, self.environment.time);
        }
        Ok(count * checked_rate(&self.grammar, species, rule, rate)?)
    }

    /// A rate at some time, which is not negative or undefined if only rounding would make it so.
    #[cold]
    fn lenient_rate(&self, rate: FormulaId, time: f64) -> f64 {
        self.environment.inexact_at(&self.make_lenient()[rate.at()], time).as_rate()
    }

    fn make_lenient(&self) -> &[Formula] {
        let marked = |formula| self.environment.with_radicands_marked(formula);
        self.lenient_formulas.get_or_init(|| self.grammar.formulas.iter().map(marked).collect())
    }

    #[cold]
    fn with_time(&self, mut error: Diagnostic) -> Diagnostic {
        error.message =
            format!("at time {}, {}", significant(self.environment.time, 6), error.message);
        error
    }
}

/// The species whose rates read the time, and for each species those whose propensities depend on
/// it. The former are only among the latter if `lists_timed` is set.
fn dependencies(
    grammar: &Grammar,
    formulas: &[Formula],
    lists_timed: bool,
) -> (Vec<SpeciesId>, Vec<Vec<SpeciesId>>) {
    let (mut timed, mut dependents) = (Vec::new(), vec![Vec::new(); grammar.species.len()]);
    for (species, rule) in grammar.rules() {
        let rate = &formulas[rule.rate.at()];
        if formula::reads_time(rate) {
            timed.push(species);
            if !lists_timed {
                continue;
            }
        }
        dependents[species.at()].push(species);
        formula::visit(rate, &mut |leaf| {
            let read = match leaf {
                Leaf::Population(read) => *read,
                Leaf::Summary(summary) => grammar.summaries[summary.at()].species,
                _ => return,
            };
            if dependents[read.at()].last() != Some(&species) {
                dependents[read.at()].push(species);
            }
        });
    }
    (timed, dependents)
}

/// The number of founders of a species. Fails unless it is a whole number of 0 or more.
pub fn founder_count(
    grammar: &Grammar,
    formulas: &[Formula],
    species: &Species,
) -> Result<f64, Diagnostic> {
    let Some(id) = species.founders else { return Ok(0.0) };
    let count = formulas[id.at()].as_constant().unwrap_or(f64::NAN);
    if count >= 0.0 && (count - count.round()).abs() < 1e-9 {
        return Ok(count.round());
    }
    let message =
        format!("`{}` cannot start with {} individuals", species.name, significant(count, 8));
    let hint = "give a whole number of 0 or more, if need be with `round`";
    Err(Diagnostic::error(grammar.spans[id.at()], message).hint(hint))
}

/// The rate of a rule. Fails if it is negative or not finite.
#[inline]
pub fn checked_rate(
    grammar: &Grammar,
    species: &Species,
    rule: &Rule,
    rate: f64,
) -> Result<f64, Diagnostic> {
    if (0.0..f64::INFINITY).contains(&rate) {
        return Ok(rate);
    }
    Err(wrong_rate(grammar, species, rule, rate))
}

#[cold]
fn wrong_rate(grammar: &Grammar, species: &Species, rule: &Rule, rate: f64) -> Diagnostic {
    let (state, hint) = match rate < 0.0 {
        true => (format!("negative ({})", significant(rate, 6)), NEGATIVE_RATE_HINT),
        false if formula::reads_summary(&grammar.formulas[rule.rate.at()]) => (
            "undefined".into(),
            "a species with no members has no mean, min or max: test it with `if |A| > 0 then`",
        ),
        false => {
            ("undefined".into(), "look for a division by zero; a step without delay has rate `inf`")
        }
    };
    let message = format!("the rate of `{}` is {state}", species.name);
    Diagnostic::error(grammar.spans[rule.rate.at()], message).hint(hint)
}

/// The error for a rule whose probabilities have this fault.
#[cold]
pub fn wrong_probabilities(species: &Species, rule: &Rule, fault: &str) -> Diagnostic {
    Diagnostic::error(rule.span, format!("in the rule of `{}` {fault}", species.name))
        .hint("each must lie in [0, 1] and they must add up to 1: see `clamp(p, 0, 1)` and `ow`")
}
