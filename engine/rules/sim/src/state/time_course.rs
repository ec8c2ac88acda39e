//! How formulas change with the time while everything else stays as it is.

use bindery_base::interval::{Interval, Precision};
use bindery_rules::VariableId;

use super::State;
use super::values::{Folded, Input};

/// The most spans of time that one search looks at.
const MAX_SPANS: u32 = 50_000;

/// What a search for the first time at which a condition holds has found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FirstTime {
    At(f64),
    Never,
    /// The search ran out of work. There is no such time before this one.
    NotBefore(f64),
}

/// The variables that read the time, with their bounds over some span of it.
#[derive(Clone, Default)]
pub struct TimeCourse {
    /// In order.
    variables: Vec<VariableId>,
    /// For each variable of the model, its bounds if it reads the time.
    ranges: Vec<Option<Interval>>,
}

impl TimeCourse {
    /// Finds the variables that read the time.
    pub fn new(state: &State) -> Self {
        let formulas = &state.values.formulas;
        let mut course = Self { variables: Vec::new(), ranges: vec![None; formulas.len()] };
        for &variable in &state.values.changing {
            if course.reads_time(&formulas[variable.at()]) {
                course.variables.push(variable);
                course.ranges[variable.at()] = Some(Interval::point(0.0));
            }
        }
        course
    }

    /// Whether a formula reads the time, directly or through variables.
    pub fn reads_time(&self, formula: &Folded) -> bool {
        formula.any_leaf(|input| match input {
            Input::Variable(variable) => self.ranges[variable.at()].is_some(),
            other => *other == Input::Time,
        })
    }

    /// Bounds the variables over these times. Those that do not read the time must be up to date.
    pub fn bound_variables(&mut self, state: &State, times: Interval) {
        for &variable in &self.variables {
            self.ranges[variable.at()] =
                Some(self.range(state, &state.values.formulas[variable.at()], times));
        }
    }

    /// Bounds on a formula over the times that [`Self::bound_variables`] was given.
    pub fn range(&self, state: &State, formula: &Folded, times: Interval) -> Interval {
        let constant = |input| Interval::point(state.values.read(input, &state.graph.matches));
        Interval::of(formula, Precision::Tight, &|&input| match input {
            Input::Time => times,
            Input::Variable(variable) => {
                self.ranges[variable.at()].unwrap_or_else(|| constant(input))
            }
            _ => constant(input),
        })
    }

    /// Whether a condition would hold at this time.
    pub fn holds_at(&mut self, state: &State, condition: &Folded, time: f64) -> bool {
        self.truth(state, condition, Interval::point(time)) == Some(true)
    }

    fn truth(&mut self, state: &State, condition: &Folded, times: Interval) -> Option<bool> {
        self.bound_variables(state, times);
        self.range(state, condition, times).truth()
    }

    /// The first time, from `start` on, at which a condition has the `wanted` value. Spans of time
    /// are halved until their bounds rule that value out, so even a single instant is found.
    pub fn first_time(
        &mut self,
        state: &State,
        condition: &Folded,
        wanted: bool,
        start: f64,
    ) -> FirstTime {
        let mut spans = Vec::from_iter((start <= f64::MAX).then_some((start, f64::MAX)));
        let mut spans_left = MAX_SPANS;
        while let Some((low, high)) = spans.pop() {
            if spans_left == 0 {
                return FirstTime::NotBefore(low);
            }
            spans_left -= 1;
            match self.truth(state, condition, Interval::new(low, high)) {
                Some(value) if value == wanted => return FirstTime::At(low),
                None if low < high => {
                    let middle = middle_float(low, high);
                    spans.extend([(middle.next_up(), high), (low, middle)]);
                }
                _ => {}
            }
        }
        FirstTime::Never
    }
}

/// A float from `low` to just below `high`, with about as many floats on each side if the two have
/// one sign.
fn middle_float(low: f64, high: f64) -> f64 {
    if low < 0.0 && high >= 0.0 {
        return 0.0_f64.next_down();
    }
    let size = f64::from_bits(low.abs().to_bits().midpoint(high.abs().to_bits()));
    size.copysign(high).min(high.next_down())
}
