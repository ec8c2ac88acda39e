//! The activity of each channel, and the choice among them.
//!
//! The activity of a *thinned* channel follows the ceilings of its components, which are explained
//! in [`super::root_set`]. Most channels also have a constant rate, and a new ceiling reaches those
//! through a flat list of terms. All others are [`Reader`]s.

use bindery_base::choice::WeightedChoice;
use bindery_base::expr::{Binary, Expr};
use bindery_rules::{Model, Symmetry};

use super::graph::Graph;
use super::matches::Matches;
use super::readers::{Reader, Readers};
use super::values::{Folded, Values};
use crate::program::Program;
use crate::program::case::{Case, Channel, Scope};
use crate::program::component::ComponentId;

/// How a channel's activity follows from the ceiling of one of its components.
#[derive(Clone, Copy)]
struct Term {
    rate: f64,
    channel: u32,
    other: ComponentId,
}

pub struct Activities {
    /// Finite activities, by channel.
    pub choice: WeightedChoice,
    /// By channel.
    pub formulas: Vec<Folded>,
    pub rates: Vec<f64>,
    /// By component.
    terms: Vec<Vec<Term>>,
    /// The channels with an infinite activity, in order.
    pub instant: Vec<u32>,
    /// The rates that effects have given, by rule.
    pub given: Vec<Option<f64>>,
    /// What each rule's rate is divided by.
    symmetries: Vec<f64>,
}

impl Activities {
    pub fn new(model: &Model, program: &Program, convention: Symmetry) -> Self {
        let rules = model.kinetic_rules();
        Self {
            choice: WeightedChoice::new(program.channels.len()),
            formulas: Vec::new(),
            rates: vec![0.0; program.channels.len()],
            terms: Vec::new(),
            instant: Vec::new(),
            given: vec![None; rules.len()],
            symmetries: rules
                .iter()
                .map(|rule| rule.symmetries(&model.signatures, convention))
                .collect(),
        }
    }

    /// Folds the rates, and connects each channel to its inputs.
    pub fn connect(
        &mut self,
        model: &Model,
        program: &Program,
        values: &Values,
        readers: &mut Readers,
    ) {
        self.formulas = program
            .channels
            .iter()
            .map(|&channel| self.formula(model, program, values, channel))
            .collect();
        self.terms = vec![Vec::new(); program.components.len()];
        for ((channel, formula), index) in program.channels.iter().zip(&self.formulas).zip(0..) {
            let case = &program.cases[channel.case.at()];
            let component = |part: usize| {
                case.parts.get(part).map_or(ComponentId::EMPTY, |part| part.component)
            };
            match formula.as_constant() {
                Some(0.0) => {}
                Some(rate @ 0.0..=1e200) if channel.is_thinned => {
                    for part in 0..case.parts.len() {
                        self.terms[component(part).at()].push(Term {
                            rate,
                            channel: index,
                            other: component(1 - part),
                        });
                    }
                }
                _ => {
                    readers.follow(values, formula, Some(Reader::Rate(index)));
                    readers.follow_embeddings(case, *channel, Reader::Activity(index));
                }
            }
        }
    }

    fn formula(
        &self,
        model: &Model,
        program: &Program,
        values: &Values,
        channel: Channel,
    ) -> Folded {
        let case = &program.cases[channel.case.at()];
        let rule = &model.rules[case.rule.at()];
        let rate = match (&rule.unary, self.given[case.rule.at()]) {
            (Some(unary), _) if channel.scope == Scope::Near => {
                values.fold(program, &unary.rate, &case.counters)
            }
            (_, Some(given)) => Expr::Constant(given),
            _ => values.fold(program, &rule.rate, &case.counters),
        };
        match (self.symmetries[case.rule.at()], rate) {
            (1.0, rate) => rate,
            (symmetries, Expr::Constant(rate)) => Expr::Constant(rate / symmetries),
            (symmetries, rate) => Expr::binary(Binary::Divide, rate, Expr::Constant(symmetries)),
        }
    }

    /// Gives the same bits as [`Self::set`] with [`chances`] would.
    #[inline]
    pub fn ceiling_moved(&mut self, component: ComponentId, matches: &Matches) {
        let ceiling = matches.ceiling(component);
        for term in &self.terms[component.at()] {
            let others = matches.ceiling(term.other) - f64::from(term.other == component);
            self.choice.set(term.channel as usize, term.rate * (ceiling * others));
        }
    }

    /// Sets an activity that is not negative. One that is not a number acts as infinite.
    #[inline]
    pub fn set(&mut self, channel: u32, activity: f64) {
        let is_instant = !activity.is_finite();
        self.choice.set(channel as usize, if is_instant { 0.0 } else { activity });
        if is_instant || !self.instant.is_empty() {
            match (self.instant.binary_search(&channel), is_instant) {
                (Err(place), true) => self.instant.insert(place, channel),
                (Ok(place), false) => drop(self.instant.remove(place)),
                _ => {}
            }
        }
    }

    pub fn is_active(&self, channel: usize) -> bool {
        self.choice.get(channel) > 0.0 || self.instant.binary_search(&(channel as u32)).is_ok()
    }
}

/// What a channel's rate is multiplied by: its embeddings, and the draws that thinning drops.
#[inline]
pub fn chances(case: &Case, channel: Channel, graph: &Graph) -> f64 {
    if channel.is_thinned {
        combinations(case, |component| graph.matches.ceiling(component))
    } else {
        embeddings(case, channel.scope, graph)
    }
}

/// Two equal components never get the same root.
#[inline]
fn combinations(case: &Case, size: impl Fn(ComponentId) -> f64) -> f64 {
    match &case.parts[..] {
        [first, second] => {
            size(first.component)
                * (size(second.component) - f64::from(first.component == second.component))
        }
        parts => parts.iter().map(|part| size(part.component)).product(),
    }
}

/// The ways to choose a root for each component of a case. Some may clash.
#[inline]
pub fn embeddings(case: &Case, scope: Scope, graph: &Graph) -> f64 {
    let all = || combinations(case, |component| graph.matches.count(component));
    let (Some(pair), Some(complexes)) = (case.pair, &graph.complexes) else { return all() };
    let within = complexes.pairs.total(pair) as f64;
    if scope == Scope::Between { (all() - within).max(0.0) } else { within }
}
