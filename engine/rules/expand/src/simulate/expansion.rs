//! The species and firings of a model, which hold no rate or amount and so serve many runs.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::RunSettings;
use bindery_network::SpeciesId;
use bindery_rules::{Model, Pattern, RuleId, SiteType};

use crate::budget::Capacity;
use crate::explore::{Explored, Firing, Plan, RateSummary};
use crate::laws::Circumstances;
use crate::translate::rate_summaries;

/// The most expansions of one model that are kept.
const MAX_KEPT: usize = 4;

/// The steps of an expansion that takes a fraction of a second.
const QUICK_STEPS: usize = 5_000_000;

/// One way in which a rule can fire.
pub struct Reaction {
    /// An index into [`ClassedNetwork::classes`].
    pub class: usize,
    /// Species in order, each as often as it takes part.
    pub reactants: Vec<usize>,
    pub products: Vec<usize>,
    /// The embeddings that give it, for one ordered choice of molecules.
    pub embeddings: f64,
    /// The counter that it would take past its maximum.
    pub overflow: Option<SiteType>,
}

/// The reactions of a rule that have one rate.
pub struct Class {
    pub rule: RuleId,
    pub is_unary: bool,
    /// The values of the counters, or of the local counts, that the rule's formulas read.
    pub counters: Vec<i32>,
    pub circumstances: Circumstances,
    pub reactions: Range<usize>,
}

/// A network without its numbers, with its reactions in classes of one rate.
pub struct ClassedNetwork {
    pub species: Vec<Pattern>,
    /// For each species, whether no rule changes its amount.
    pub is_fixed: Vec<bool>,
    /// In the order of their classes.
    pub reactions: Vec<Reaction>,
    /// In the order of their rules, so those of `%init` lines and effects come last.
    pub classes: Vec<Class>,
    /// For each component of a counted pattern, the species that it fits into and how often.
    pub components: Vec<Vec<(SpeciesId, f64)>>,
    /// The components of each pattern.
    pub patterns: Vec<Range<usize>>,
}

impl ClassedNetwork {
    fn new(model: &Model, summaries: &[RateSummary], steps: usize) -> Result<Self, Diagnostic> {
        let applied = vec![RateSummary::ALWAYS; model.rules.len() - summaries.len()];
        let (summaries, bounds) = (&[summaries, &applied].concat(), &model.settings.network_bounds);
        let explored =
            Explored::new(model, &Plan { summaries, bounds, steps, keeps_overflows: true })?;
        let is_fixed = explored.fixed(model);
        let Explored { species, firings, components, patterns, .. } = explored;
        let mut by_class = BTreeMap::<_, Vec<_>>::new();
        for (firing, embeddings) in firings {
            let Firing { rule, reactants, products, is_unary, counters, overflow, circumstances } =
                firing;
            let sides = [reactants, products].map(|side| side.iter().map(|it| it.at()).collect());
            by_class
                .entry((rule, is_unary, counters, circumstances))
                .or_default()
                .push((sides, embeddings, overflow));
        }
        let (mut reactions, mut classes) = (Vec::new(), Vec::new());
        for (class, ((rule, is_unary, counters, circumstances), members)) in
            by_class.into_iter().enumerate()
        {
            let first = reactions.len();
            reactions.extend(members.into_iter().map(
                |([reactants, products], embeddings, overflow)| Reaction {
                    class,
                    reactants,
                    products,
                    embeddings: embeddings.into(),
                    overflow,
                },
            ));
            classes.push(Class {
                rule,
                is_unary,
                counters,
                circumstances,
                reactions: first..reactions.len(),
            });
        }
        Ok(Self { species: species.graphs, is_fixed, reactions, classes, components, patterns })
    }

    /// The classes of a rule.
    pub fn classes_of(&self, rule: RuleId) -> Range<usize> {
        let start = |rule: usize| self.classes.partition_point(|class| class.rule.at() < rule);
        start(rule.at())..start(rule.at() + 1)
    }

    /// The number of reactions of the classes before this one.
    pub fn reactions_before(&self, class: usize) -> usize {
        self.classes.get(class).map_or(self.reactions.len(), |class| class.reactions.start)
    }

    /// The reactions of a rule.
    pub fn reactions_of(&self, rule: RuleId) -> Range<usize> {
        let classes = self.classes_of(rule);
        self.reactions_before(classes.start)..self.reactions_before(classes.end)
    }
}

type Outcome = Result<Arc<ClassedNetwork>, Diagnostic>;

/// The latest expansions of one model. Parameters only lead to another one if they switch a rule on
/// or off, or change a radius.
#[derive(Default)]
pub struct Expansions(Mutex<VecDeque<(Vec<RateSummary>, Outcome)>>);

impl Expansions {
    /// The expansion under these settings.
    pub(super) fn of(&self, model: &Model, settings: &RunSettings) -> Outcome {
        self.within(model, settings, Capacity::of(model).steps)
    }

    /// Whether the model has a network that is small enough to be found in a moment.
    pub fn is_quick(&self, model: &Model, settings: &RunSettings) -> bool {
        self.within(model, settings, QUICK_STEPS).is_ok()
    }

    fn within(&self, model: &Model, settings: &RunSettings, steps: usize) -> Outcome {
        let summaries = rate_summaries(model, settings, true)?;
        // Other threads wait here, since they are about to need the same expansion.
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, outcome)) = kept.iter().find(|it| it.0 == summaries) {
            return outcome.clone();
        }
        let outcome = ClassedNetwork::new(model, &summaries, steps).map(Arc::new);
        if outcome.is_ok() || steps > QUICK_STEPS {
            kept.truncate(MAX_KEPT - 1);
            kept.push_front((summaries, outcome.clone()));
        }
        outcome
    }
}
