//! Tells an observer which rules have a new activity, at a cost that grows with their number and
//! not with the size of the model.
//!
//! The state keeps a [`Journal`] of the counts and rate classes that have changed. The observer
//! owns an [`ActivityTracker`], which turns that into the activities before and after.

use bindery_rules::{ActivityChange, RuleId};

use super::State;
use super::worklist::Worklist;
use crate::program::component::ComponentId;

/// A journal with this many rate classes is given up, and all rules are looked at.
const MAX_NOTED_CLASSES: usize = 1 << 16;

/// A rate up to this cannot make an activity overflow.
const MAX_ORDINARY_RATE: f64 = 1e200;

/// The total activity is added up afresh before its relative error can pass this.
const MAX_TOTAL_ERROR: f64 = 1e-12;

/// What has changed since the observer was last called. It stays empty unless it is on.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    is_on: bool,
    /// Some changes are not listed.
    has_gaps: bool,
    /// The components whose count has changed, perhaps with repeats.
    components: Vec<ComponentId>,
    /// The rate classes whose activity was worked out again, perhaps with repeats.
    classes: Vec<u32>,
}

impl Journal {
    /// Whether changes are noted. Each set of roots must then report every new count.
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Notes that the count of a component has changed.
    #[inline(always)]
    pub fn note_count(&mut self, component: ComponentId) {
        if self.is_on {
            self.components.push(component);
        }
    }

    /// Notes that the rate or the embeddings of a rate class may have changed.
    #[inline(always)]
    pub fn note_class(&mut self, class: u32) {
        if self.is_on {
            if self.classes.len() < MAX_NOTED_CLASSES {
                self.classes.push(class);
            } else {
                self.has_gaps = true;
            }
        }
    }

    /// Forgets the changes, once the observer has seen them.
    #[inline]
    pub fn clear(&mut self) {
        self.has_gaps = false;
        self.components.clear();
        self.classes.clear();
    }
}

impl State {
    /// Switches the journal on or off. This does not change the trajectory.
    pub(crate) fn keep_journal(&mut self, is_on: bool) {
        if self.journal.is_on != is_on {
            self.journal = Journal { is_on, has_gaps: true, ..Journal::default() };
            self.mark_read_counts();
        }
    }
}

/// A rule whose activity is one rate times the counts of two components. It is listed under one of
/// them, and `other` is the other.
#[derive(Clone, Copy)]
struct Product {
    rule: RuleId,
    class: u32,
    other: ComponentId,
}

/// The rules whose activity follows the count of one component.
#[derive(Clone, Default)]
struct Dependents {
    products: Vec<Product>,
    /// Those with several rate classes, a unary rate or more than two components.
    others: Vec<RuleId>,
}

/// Follows [`State::activity`] of all rules, for an observer that says that it
/// [follows activities](crate::Observer::follows_activities).
pub struct ActivityTracker {
    dependents: Vec<Dependents>,
    activities: Vec<f64>,
    changes: Vec<ActivityChange>,
    /// The rules to look at in the present update.
    pending: Worklist,
    /// The sum of the finite activities, before and after the latest update.
    totals: [f64; 2],
    /// A bound on the rounding error that the updates have added to the total.
    total_error: f64,
}

impl ActivityTracker {
    /// Starts from the present activities.
    pub fn new(state: &State) -> Self {
        let program = &*state.program;
        let rules = state.model.kinetic_rules().len();
        let mut dependents = vec![Dependents::default(); program.components.len()];
        for rule in (0..rules).map(RuleId::new) {
            let classes = program.classes_of_rule[rule.at()].clone();
            for index in classes.clone() {
                let class = program.classes[index];
                let parts = &program.cases[class.case.at()].parts;
                for (place, part) in parts.iter().enumerate() {
                    let listed = &mut dependents[part.component.at()];
                    if class.is_thinned && classes.len() == 1 {
                        let other =
                            parts.get(1 - place).map_or(ComponentId::EMPTY, |it| it.component);
                        listed.products.push(Product { rule, class: index as u32, other });
                    } else if listed.others.last() != Some(&rule) {
                        listed.others.push(rule);
                    }
                }
            }
        }
        let activities: Vec<f64> = (0..rules).map(|it| state.activity(RuleId::new(it))).collect();
        Self {
            dependents,
            totals: [finite_sum(&activities); 2],
            activities,
            changes: Vec::new(),
            pending: Worklist::default(),
            total_error: 0.0,
        }
    }

    /// The rules whose activity the latest update changed, in no particular order.
    #[inline]
    pub fn changes(&self) -> &[ActivityChange] {
        &self.changes
    }

    /// The sum of all finite activities, before and after the latest update.
    #[inline]
    pub fn totals(&self) -> [f64; 2] {
        self.totals
    }

    /// Catches up with the state. It must be called whenever the observer is told that a rule or an
    /// effect has been applied, or that values have been set.
    pub fn update(&mut self, state: &State) {
        self.changes.clear();
        let (journal, program) = (&state.journal, &*state.program);
        if journal.has_gaps || !journal.is_on {
            (0..self.activities.len() as u32).for_each(|rule| self.pending.push(rule));
        } else {
            for &component in &journal.components {
                self.follow_count(component, state);
            }
            for &class in journal.classes.iter().chain(&state.disabled) {
                self.pending.push(program.cases[program.classes[class as usize].case.at()].rule.0);
            }
        }
        while let Some(rule) = self.pending.pop().map(RuleId) {
            let after = state.activity(rule);
            let before = std::mem::replace(&mut self.activities[rule.at()], after);
            if before != after {
                self.changes.push(ActivityChange { rule, before, after });
            }
        }
        self.update_total();
    }

    /// Updates the rules that follow a count. For a product with an ordinary rate, the result is bit
    /// for bit that of [`State::activity`]. All others are left pending.
    #[inline]
    fn follow_count(&mut self, component: ComponentId, state: &State) {
        let Some(dependents) = self.dependents.get(component.at()) else { return };
        let (matches, rates) = (&state.graph.matches, &state.activities.rates[..]);
        let (count, activities) = (matches.count(component), &mut self.activities[..]);
        for &Product { rule, class, other } in &dependents.products {
            let rate = rates[class as usize];
            // One comparison of the bits also finds a rate that is negative or not a number.
            if rate.to_bits() > MAX_ORDINARY_RATE.to_bits() {
                self.pending.push(rule.0);
                continue;
            }
            let others = if other == component { count - 1.0 } else { matches.count(other) };
            // Adding 0 turns -0 into +0.
            let after = rate * (count * others) + 0.0;
            let before = std::mem::replace(&mut activities[rule.at()], after);
            if before != after {
                self.changes.push(ActivityChange { rule, before, after });
            }
        }
        dependents.others.iter().for_each(|rule| self.pending.push(rule.0));
    }

    fn update_total(&mut self) {
        let earlier = self.totals[1];
        if self.changes.is_empty() {
            self.totals = [earlier; 2];
            return;
        }
        let (mut lost, mut gained) = (0.0, 0.0);
        for ActivityChange { before, after, .. } in &self.changes {
            lost += before;
            gained += after;
        }
        let unchanged = earlier - lost;
        let mut total = unchanged + gained;
        self.total_error +=
            f64::EPSILON * (earlier + total + self.changes.len() as f64 * (lost + gained));
        // If nothing but rounding errors may be left of the old total, the new one must be exact, so
        // that a rule that has all the activity has a share of exactly 1. An infinite activity also
        // fails these tests.
        let is_accurate = unchanged > 2.0 * MAX_TOTAL_ERROR * earlier
            && self.total_error < MAX_TOTAL_ERROR * total;
        if !is_accurate {
            (total, self.total_error) = (finite_sum(&self.activities), 0.0);
        }
        self.totals = [earlier, total];
    }
}

fn finite_sum(activities: &[f64]) -> f64 {
    activities.iter().filter(|activity| activity.is_finite()).fold(0.0, |sum, it| sum + it)
}
