//! The activity of each channel, and the choice among them.
//!
//! Most channels follow mass action with a constant rate and at most two components. A change of a
//! count reaches those through a flat list of terms. All others are [`Reader`]s.

use bindery_base::choice::WeightedChoice;
use bindery_base::expr::{Binary, Expr};
use bindery_kappa_core::model::{Model, Symmetry};

use super::graph::Graph;
use super::readers::{Reader, Readers};
use super::values::{Folded, Input, Values};
use crate::program::Program;
use crate::program::case::{Case, Channel, Scope};
use crate::program::component::ComponentId;

/// How a channel's activity follows from the count of one of its components.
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
                Some(rate @ 0.0..=1e200)
                    if channel.scope == Scope::Anywhere && case.parts.len() <= 2 =>
                {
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
                    case.pair
                        .into_iter()
                        .for_each(|pair| readers.add_to_pair(pair, Reader::Activity(index)));
                    if matches!(channel.scope, Scope::Anywhere | Scope::Between) {
                        case.parts.iter().for_each(|part| {
                            readers.add(Input::Count(part.component), Reader::Activity(index))
                        });
                    }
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

    /// Gives the same bits as [`Self::set`] with [`embeddings`] would.
    #[inline]
    pub fn count_changed(&mut self, component: ComponentId, counts: &[f64]) {
        let count = counts[component.at()];
        for term in &self.terms[component.at()] {
            let others = counts[term.other.at()] - f64::from(term.other == component);
            self.choice.set(term.channel as usize, term.rate * (count * others));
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

    pub fn get(&self, channel: usize) -> f64 {
        if self.instant.binary_search(&(channel as u32)).is_ok() {
            f64::INFINITY
        } else {
            self.choice.get(channel)
        }
    }
}

/// The ways to choose a root for each component of a case. Some may clash, but two equal
/// components never get the same root.
#[inline]
pub fn embeddings(case: &Case, scope: Scope, graph: &Graph) -> f64 {
    let counts = &graph.matches.counts;
    let all = || match &case.parts[..] {
        [first, second] => {
            counts[first.component.at()]
                * (counts[second.component.at()] - f64::from(first.component == second.component))
        }
        parts => parts.iter().map(|part| counts[part.component.at()]).product(),
    };
    let (Some(pair), Some(complexes)) = (case.pair, &graph.complexes) else { return all() };
    let within = complexes.pairs.total(pair) as f64;
    if scope == Scope::Between { (all() - within).max(0.0) } else { within }
}
