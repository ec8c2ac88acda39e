//! Counts patterns in one complex: for observables, local functions, filters and energies.

use std::ops::ControlFlow;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{
    CompartmentId, ComplexPattern, CountedUnit, Counting, Filter, Matcher, Model, Pattern,
    PatternId,
};

use crate::budget::Budget;

/// A complex with its compartment.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub graph: &'a Pattern,
    pub place: Option<CompartmentId>,
}

/// A pattern with the way in which it is counted.
pub struct Counter {
    matcher: Matcher,
    counting: Counting,
}

const EACH_MATCH: Counting = Counting { place: None, unit: CountedUnit::Match };

impl Counter {
    /// Counts a pattern that must lie within one complex.
    pub fn new(model: &Model, pattern: &ComplexPattern, unit: CountedUnit) -> Self {
        let matcher = Matcher::of_pattern(&model.signatures, &pattern.pattern);
        Self { matcher, counting: Counting { place: pattern.place, unit } }
    }

    /// Counts the whole of one of the model's patterns within a complex.
    pub fn whole(model: &Model, id: PatternId) -> Self {
        let matcher = Matcher::of_pattern(&model.signatures, &model.patterns[id.at()]);
        Self { matcher, counting: model.countings.get(&id).copied().unwrap_or(EACH_MATCH) }
    }

    /// The counters whose totals multiply to the count of one of the model's patterns.
    pub fn factors(model: &Model, id: PatternId) -> Vec<Self> {
        if model.countings.contains_key(&id) {
            return vec![Self::whole(model, id)];
        }
        let pattern = &model.patterns[id.at()];
        let matcher = |agents: Vec<usize>| Matcher::new(&model.signatures, pattern, &agents);
        let matchers = pattern.components().into_iter().map(matcher);
        matchers.map(|matcher| Self { matcher, counting: EACH_MATCH }).collect()
    }

    /// What one complex adds to the count. The first agent is mapped to `root`, if that is given.
    pub fn count(
        &self,
        complex: Placed<'_>,
        root: Option<usize>,
        budget: &mut Budget<'_>,
    ) -> Result<f64, Diagnostic> {
        if self.counting.place.is_some_and(|place| complex.place != Some(place)) {
            return Ok(0.0);
        }
        let enough = match self.counting.unit {
            CountedUnit::Match => f64::INFINITY,
            CountedUnit::Complex { least, most: u32::MAX } => f64::from(least),
            CountedUnit::Complex { most, .. } => f64::from(most) + 1.0,
        };
        let mut count = 0.0;
        budget.search(&self.matcher, complex.graph, root, |_| {
            count += self.matcher.multiplicity();
            if count >= enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(match self.counting.unit {
            CountedUnit::Match => count,
            CountedUnit::Complex { least, most } => {
                f64::from((least..=most).contains(&(count as u32)))
            }
        })
    }
}

/// What a complex must contain, and must not.
pub struct FilterTest {
    included: Vec<Vec<Counter>>,
    excluded: Vec<Counter>,
}

impl FilterTest {
    /// Prepares the searches of a filter.
    pub fn new(model: &Model, filter: &Filter) -> Self {
        let present = CountedUnit::Complex { least: 1, most: u32::MAX };
        let counters = |patterns: &Vec<ComplexPattern>| {
            patterns.iter().map(|pattern| Counter::new(model, pattern, present)).collect()
        };
        Self {
            included: filter.included.iter().map(counters).collect(),
            excluded: counters(&filter.excluded),
        }
    }

    /// Whether a complex passes.
    pub fn admits(&self, complex: Placed<'_>, budget: &mut Budget<'_>) -> Result<bool, Diagnostic> {
        let included = self.included.iter().map(|counters| (counters, true));
        for (counters, is_wanted) in included.chain([(&self.excluded, false)]) {
            let mut count = 0.0;
            for counter in counters {
                count += counter.count(complex, None, budget)?;
            }
            if (count > 0.0) != is_wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
