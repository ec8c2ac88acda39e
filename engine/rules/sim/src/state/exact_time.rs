//! Exact simulation of rates that read the time, by [thinning](bindery_base::thinning).
//!
//! Each such rate is replaced by its own upper bound over a window, which is opened for every draw.

use bindery_base::interval::{Interval, Precision};
use bindery_base::thinning::{Resolution, Thinning, Window};
use bindery_rules::VariableId;

use super::activities::embeddings;
use super::values::{Folded, Input};
use super::{Failure, State};

/// The most candidates for events that are expected to be rejected in one window.
const MAX_REJECTIONS: f64 = 0.5;

/// The rates that read the time, and the window over which they are bounded.
pub struct ExactTime {
    /// The rate classes whose rate reads the time.
    classes: Vec<u32>,
    /// The variables that read the time, in order.
    variables: Vec<VariableId>,
    /// For each variable that reads the time, its bounds over the window.
    ranges: Vec<Option<Interval>>,
    thinning: Thinning,
}

impl ExactTime {
    /// Returns `None` if no rate reads the time. The width of the window carries over from
    /// `earlier`.
    pub fn new(state: &State, earlier: Option<&Self>) -> Option<Self> {
        let mut ranges = vec![None; state.values.formulas.len()];
        let is_timed = |formula: &Folded, ranges: &[Option<Interval>]| {
            formula.any_leaf(|input| match input {
                Input::Variable(variable) => ranges[variable.at()].is_some(),
                other => *other == Input::Time,
            })
        };
        let mut variables = state.values.changing.clone();
        variables.retain(|variable| {
            let reads_time = is_timed(&state.values.formulas[variable.at()], &ranges);
            ranges[variable.at()] = reads_time.then_some(Interval::point(0.0));
            reads_time
        });
        let formulas = state.activities.formulas.iter().zip(0..);
        let classes: Vec<u32> = formulas
            .filter(|(formula, _)| is_timed(formula, &ranges))
            .map(|(_, class)| class)
            .collect();
        let fresh = Thinning::new(Resolution::Relative, MAX_REJECTIONS);
        let thinning = earlier.map_or(fresh, |earlier| earlier.thinning);
        (!classes.is_empty()).then_some(Self { classes, variables, ranges, thinning })
    }

    /// Opens a window from now, and raises the activities to their bounds over it.
    pub fn open_window(&mut self, state: &mut State) -> Result<Window, Failure> {
        let mut thinning = self.thinning;
        thinning.widen();
        let window = thinning.open(state.time(), |times| self.bound_rates(state, times));
        self.thinning = thinning;
        self.classes.iter().try_for_each(|&class| state.refresh_activity(class))?;
        Ok(window)
    }

    /// Sets each rate to its upper bound over these times. Returns by how much the total activity
    /// can then exceed the true one.
    fn bound_rates(&mut self, state: &mut State, times: Interval) -> f64 {
        for &variable in &self.variables {
            self.ranges[variable.at()] =
                Some(self.range(state, &state.values.formulas[variable.at()], times));
        }
        let mut excess = 0.0;
        for &index in &self.classes {
            let mut rate = self.range(state, &state.activities.formulas[index as usize], times);
            if rate.is_nan() {
                // A rate that is not a number acts as infinite, as it does without exact time.
                rate = Interval::point(f64::INFINITY);
            }
            let class = state.program.classes[index as usize];
            let count =
                embeddings(&state.program.cases[class.case.at()], class.scope, &state.graph);
            if count > 0.0 && rate.high > rate.low {
                excess += count * (rate.high - rate.low);
            }
            state.activities.rates[index as usize] = rate.high.max(0.0);
        }
        excess
    }

    fn range(&self, state: &State, formula: &Folded, times: Interval) -> Interval {
        let constant = |input| Interval::point(state.values.read(input, &state.graph.matches));
        Interval::of(formula, Precision::Tight, &|&input| match input {
            Input::Time => times,
            Input::Variable(variable) => {
                self.ranges[variable.at()].unwrap_or_else(|| constant(input))
            }
            _ => constant(input),
        })
    }

    /// Decides whether a candidate that was drawn in this rate class happens, now that its time has
    /// come.
    pub fn accepts(&self, state: &mut State, class: u32) -> bool {
        let bound = state.activities.rates[class as usize];
        self.classes.binary_search(&class).is_err() || bound.is_infinite() || {
            let rate = state.evaluate_folded(&state.activities.formulas[class as usize]);
            state.random.uniform() * bound < rate
        }
    }
}
