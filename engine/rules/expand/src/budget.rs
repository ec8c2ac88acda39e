//! Bounds the work of an expansion, and explains why one is given up.

use std::ops::ControlFlow;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{Match, Matcher, Model, Notation, Pattern, RuleId};

/// The steps of work that an expansion gets between looks at a growing polymer.
const STEPS_AFTER_POLYMER: usize = 2_000_000;

/// The most that an expansion may hold and do.
#[derive(Clone, Copy)]
pub struct Capacity {
    pub species: usize,
    pub reactions: usize,
    /// A step is about the handling of one site.
    pub steps: usize,
}

impl Capacity {
    /// BNGL models are written to be expanded, so a large one is worth a longer wait.
    pub fn of(model: &Model) -> Self {
        match model.notation {
            Notation::Kappa => Self { species: 20_000, reactions: 200_000, steps: 100_000_000 },
            Notation::Bngl => Self { species: 50_000, reactions: 1_000_000, steps: 1_000_000_000 },
        }
    }
}

/// A chain that has been seen, and may yet turn out to be bounded.
struct Suspicion {
    error: Diagnostic,
    /// The steps until the next look at it.
    steps_left: usize,
    /// The size of the largest species at the last look, if there has been one.
    largest: Option<usize>,
}

/// What is left of a [`Capacity`].
pub struct Budget<'a> {
    model: &'a Model,
    pub capacity: Capacity,
    steps_left: usize,
    suspicion: Option<Suspicion>,
    /// The agents of the largest species that a rule has made.
    largest: usize,
    /// How many species each rule was the first to make.
    discoveries: Vec<usize>,
    found: Match,
}

impl<'a> Budget<'a> {
    /// A budget of so many steps.
    pub fn new(model: &'a Model, steps_left: usize) -> Self {
        Self {
            model,
            capacity: Capacity::of(model),
            steps_left,
            suspicion: None,
            largest: 0,
            discoveries: vec![0; model.rules.len()],
            found: Match::default(),
        }
    }

    /// Counts work, and fails if there has been too much.
    pub fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.ok_or_else(|| self.limit_error(self.capacity.steps, "steps"))?;
        let Some(suspicion) = &mut self.suspicion else { return Ok(()) };
        if let Some(left) = suspicion.steps_left.checked_sub(steps) {
            suspicion.steps_left = left;
            return Ok(());
        }
        // A Kappa model is refused at the first look, and a BNGL model if it is still growing.
        let has_grown = suspicion.largest.is_some_and(|largest| self.largest > largest);
        if has_grown || self.model.notation == Notation::Kappa {
            return Err(suspicion.error.clone());
        }
        (suspicion.steps_left, suspicion.largest) = (STEPS_AFTER_POLYMER, Some(self.largest));
        Ok(())
    }

    /// Visits the matches in a complex, within the budget.
    pub fn search(
        &mut self,
        matcher: &Matcher,
        complex: &Pattern,
        root: Option<usize>,
        visit: impl FnMut(&Match) -> ControlFlow<()>,
    ) -> Result<(), Diagnostic> {
        let agents = matcher.agents().len().max(1);
        self.found.work = 0;
        self.found.max_work = Some((self.steps_left / agents + 1).saturating_mul(4));
        _ = matcher.search(complex, root, 0..complex.agents.len(), &mut self.found, visit);
        self.spend(1 + self.found.work.saturating_mul(agents) / 4)
    }

    /// Records a new species. `polymer_error` is only asked until it has given an error.
    pub fn note_discovery(
        &mut self,
        rule: RuleId,
        species: &Pattern,
        polymer_error: impl FnOnce() -> Option<Diagnostic>,
    ) {
        self.discoveries[rule.at()] += 1;
        self.largest = self.largest.max(species.agents.len());
        if self.suspicion.is_none() {
            let suspicion =
                |error| Suspicion { error, steps_left: STEPS_AFTER_POLYMER, largest: None };
            self.suspicion = polymer_error().map(suspicion);
        }
    }

    /// Forgets the polymer that has been seen, since something will stop it.
    pub fn drop_suspicion(&mut self) {
        self.suspicion = None;
    }

    /// The error for a network that has more of something than `limit`.
    pub fn limit_error(&self, limit: usize, what: &str) -> Diagnostic {
        if let Some(suspicion) = &self.suspicion {
            return suspicion.error.clone();
        }
        let message = format!("the network is larger than the limit of {limit} {what}");
        if self.model.notation == Notation::Kappa {
            return Diagnostic::error(None, message)
                .hint("choose the method `stochastic`, which needs no network");
        }
        let counts = (0..).map(RuleId).zip(&self.discoveries).filter(|it| *it.1 > 0);
        let error = match counts.max_by_key(|it| it.1) {
            None => Diagnostic::error(None, message),
            Some((rule, _)) => {
                let name = self.model.rule_name(rule);
                let message = format!("{message}, and rule '{name}' makes the most species");
                Diagnostic::error(self.model.rules[rule.at()].span, message)
            }
        };
        error.hint(NETWORK_FREE)
    }
}

/// The hint for a BNGL model whose network is too large.
pub const NETWORK_FREE: &str = "simulate it network-free, with the method `stochastic` or with \
    `method=>\"nf\"`, or bound the network with `max_stoich`, `max_agg` or `max_iter`";
