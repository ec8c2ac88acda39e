//! The activity of each rate class, and the choice among them.
//!
//! The activity of a *thinned* rate class follows the ceilings of its components, which are
//! explained in [`super::root_set`]. Most rate classes also have a constant rate, and a new ceiling
//! reaches those through a flat list of terms. All others are [`Reader`]s.

use bindery_base::choice::WeightedChoice;
use bindery_base::expr::{Binary, Expr};
use bindery_rules::{Model, Rule, Symmetry};

use super::complex_rules::rate_of;
use super::graph::Graph;
use super::matches::Matches;
use super::pairs::Pairs;
use super::readers::{Reader, Readers};
use super::values::{Folded, Values};
use crate::program::Program;
use crate::program::case::{Case, PairId, RateClass, Scope};
use crate::program::component::ComponentId;

/// How a rate class's activity follows from the ceiling of one of its components.
#[derive(Clone, Copy)]
struct Term {
    rate: f64,
    class: u32,
    other: ComponentId,
}

/// The terms of one component: those of rules that need nothing else, and the others.
#[derive(Clone, Default)]
struct Terms {
    alone: Vec<Term>,
    paired: Vec<Term>,
}

/// What [`embeddings`] reads for a rate class of a rule with a unary rate.
#[derive(Clone, Copy)]
struct Pairing {
    components: [ComponentId; 2],
    pair: PairId,
    is_between: bool,
}

impl Pairing {
    fn of(case: &Case, scope: Scope) -> Option<Self> {
        let (pair, is_between) = (case.pair?, scope == Scope::Between);
        Some(Self { components: [0, 1].map(|part| case.parts[part].component), pair, is_between })
    }

    #[inline(always)]
    fn embeddings(self, matches: &Matches, pairs: &Pairs) -> f64 {
        let ([first, second], within) = (self.components, pairs.total(self.pair) as f64);
        let all = matches.count(first) * (matches.count(second) - f64::from(first == second));
        if self.is_between { (all - within).max(0.0) } else { within }
    }
}

/// The rates and activities of all rate classes.
#[derive(Clone)]
pub struct Activities {
    /// The finite activity of each rate class.
    pub choice: WeightedChoice,
    /// The formula for the rate of each rate class.
    pub formulas: Vec<Folded>,
    /// The present rate of each rate class. Under exact time it may be an upper bound.
    pub rates: Vec<f64>,
    /// For each component, the terms that its ceiling enters.
    terms: Vec<Terms>,
    /// For each rate class, how to count its embeddings if its rule has a unary rate.
    pairings: Vec<Option<Pairing>>,
    /// The rate classes with an infinite activity, in order.
    pub instant: Vec<u32>,
    /// For each rule, the rate that an effect has set.
    pub given: Vec<Option<f64>>,
    /// What each rule's rate is divided by.
    symmetries: Vec<f64>,
}

impl Activities {
    /// All activities are 0 until the rates are connected and evaluated.
    pub fn new(model: &Model, program: &Program, convention: Symmetry) -> Self {
        let rules = model.kinetic_rules();
        // A rule about whole complexes has its own convention, which is in the scales of its cases.
        let symmetries = |rule: &Rule| match rule.complexes {
            Some(_) => 1.0,
            None => rule.symmetries(&model.signatures, convention),
        };
        Self {
            choice: WeightedChoice::new(program.classes.len()),
            formulas: Vec::new(),
            rates: vec![0.0; program.classes.len()],
            terms: Vec::new(),
            pairings: program
                .classes
                .iter()
                .map(|it| Pairing::of(&program.cases[it.case.at()], it.scope))
                .collect(),
            instant: Vec::new(),
            given: vec![None; rules.len()],
            symmetries: rules.iter().map(symmetries).collect(),
        }
    }

    /// Folds the rates, and connects each rate class to its inputs.
    pub fn connect(
        &mut self,
        model: &Model,
        program: &Program,
        values: &Values,
        readers: &mut Readers,
    ) {
        self.formulas = program
            .classes
            .iter()
            .map(|&class| self.formula(model, program, values, class))
            .collect();
        self.terms = vec![Terms::default(); program.components.len()];
        for ((class, formula), index) in program.classes.iter().zip(&self.formulas).zip(0..) {
            let case = &program.cases[class.case.at()];
            let component = |part: usize| {
                case.parts.get(part).map_or(ComponentId::EMPTY, |part| part.component)
            };
            match formula.as_constant() {
                Some(0.0) => {}
                Some(rate @ 0.0..=1e200) if class.is_thinned => {
                    for part in 0..case.parts.len() {
                        let Terms { alone, paired } = &mut self.terms[component(part).at()];
                        if case.parts.len() == 1 { alone } else { paired }.push(Term {
                            rate,
                            class: index,
                            other: component(1 - part),
                        });
                    }
                }
                _ => {
                    readers.follow(values, formula, Some(Reader::Rate(index)));
                    readers.follow_embeddings(case, *class, Reader::Activity(index));
                }
            }
        }
    }

    fn formula(
        &self,
        model: &Model,
        program: &Program,
        values: &Values,
        class: RateClass,
    ) -> Folded {
        let case = &program.cases[class.case.at()];
        let rule = &model.rules[case.rule.at()];
        let rate = match (&rule.unary, self.given[case.rule.at()]) {
            (Some(unary), _) if class.scope == Scope::Near => {
                values.fold(program, &unary.rate, &case.counters)
            }
            (_, Some(given)) => Expr::Constant(given),
            _ => values.fold(program, &rule.rate, &case.counters),
        };
        match (self.symmetries[case.rule.at()], rate_of(model, program, values, class, rate)) {
            (1.0, rate) => rate,
            (symmetries, Expr::Constant(rate)) => Expr::Constant(rate / symmetries),
            (symmetries, rate) => Expr::binary(Binary::Divide, rate, Expr::Constant(symmetries)),
        }
    }

    /// Updates the activities that follow a component's ceiling. The results are bit for bit those
    /// of [`Self::set`] with [`rate_multiplier`].
    #[inline]
    pub fn ceiling_moved(&mut self, component: ComponentId, matches: &Matches) {
        let ceiling = matches.ceiling(component);
        let Terms { alone, paired } = &self.terms[component.at()];
        self.choice.set_all(alone.iter().map(|term| (term.class, term.rate * ceiling)));
        for term in paired {
            let others = matches.ceiling(term.other) - f64::from(term.other == component);
            self.choice.set(term.class as usize, term.rate * (ceiling * others));
        }
    }

    /// Updates the activity of a rate class of a rule with a unary rate, if its rate is an ordinary
    /// number and no activity is infinite. Returns whether it did.
    #[inline(always)]
    pub fn refresh_paired(&mut self, class: u32, matches: &Matches, pairs: &Pairs) -> bool {
        let (Some(pairing), rate @ 1e-300..=1e200, []) =
            (self.pairings[class as usize], self.rates[class as usize], &self.instant[..])
        else {
            return false;
        };
        self.choice.set(class as usize, rate * pairing.embeddings(matches, pairs).max(0.0));
        true
    }

    /// Sets an activity that is not negative. One that is not a number acts as infinite.
    #[inline]
    pub fn set(&mut self, class: u32, activity: f64) {
        let is_instant = !activity.is_finite();
        self.choice.set(class as usize, if is_instant { 0.0 } else { activity });
        if is_instant || !self.instant.is_empty() {
            match (self.instant.binary_search(&class), is_instant) {
                (Err(place), true) => self.instant.insert(place, class),
                (Ok(place), false) => drop(self.instant.remove(place)),
                _ => {}
            }
        }
    }

    /// Whether a rate class has an activity above 0.
    pub fn is_active(&self, class: usize) -> bool {
        self.choice.get(class) > 0.0 || self.instant.binary_search(&(class as u32)).is_ok()
    }
}

/// What a rate class's rate is multiplied by: its embeddings, and the draws that thinning drops.
#[inline]
pub fn rate_multiplier(case: &Case, class: RateClass, graph: &Graph) -> f64 {
    if class.is_thinned {
        combinations(case, |component| graph.matches.ceiling(component))
    } else {
        embeddings(case, class.scope, graph)
    }
}

/// The ways to choose a place in the set of each component. Two equal components never get the same
/// place.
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
    match (Pairing::of(case, scope), &graph.complexes) {
        (Some(pairing), Some(complexes)) => pairing.embeddings(&graph.matches, &complexes.pairs),
        _ => combinations(case, |component| graph.matches.count(component)),
    }
}
