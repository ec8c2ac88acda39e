//! Exact simulation of rates that read the time, by [thinning](bindery_base::thinning).
//!
//! Each such rate is replaced by its own upper bound over a window, which is opened for every draw.

use bindery_base::interval::Interval;
use bindery_base::thinning::{Resolution, Thinning, Window};
use bindery_rules::Notation;

use super::activities::embeddings;
use super::time_course::TimeCourse;
use super::{Failure, State};

/// The most candidates for events that are expected to be rejected in one window.
const MAX_REJECTIONS: f64 = 0.5;

/// The rates that read the time, and the window over which they are bounded.
#[derive(Clone)]
pub struct ExactTime {
    /// The rate classes whose rate reads the time.
    classes: Vec<u32>,
    course: TimeCourse,
    thinning: Thinning,
}

impl ExactTime {
    /// Returns `None` if no rate reads the time. The width of the window carries over from
    /// `earlier`.
    pub fn new(state: &State, earlier: Option<&Self>) -> Option<Self> {
        let course = TimeCourse::new(state);
        let formulas = state.activities.formulas.iter().zip(0..);
        let classes: Vec<u32> = formulas
            .filter(|(formula, _)| course.reads_time(formula))
            .map(|(_, class)| class)
            .collect();
        let fresh = Thinning::new(Resolution::Relative, MAX_REJECTIONS);
        let thinning = earlier.map_or(fresh, |earlier| earlier.thinning);
        (!classes.is_empty()).then_some(Self { classes, course, thinning })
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
        self.course.bound_variables(state, times);
        let mut excess = 0.0;
        for &index in &self.classes {
            let mut rate =
                self.course.range(state, &state.activities.formulas[index as usize], times);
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

    /// Whether no rate that reads the time can give its rule an activity, now or later.
    pub fn stays_idle(&mut self, state: &State) -> bool {
        let times = Interval::new(state.time(), f64::MAX);
        self.course.bound_variables(state, times);
        self.classes.iter().all(|&index| {
            let class = state.program.classes[index as usize];
            let case = &state.program.cases[class.case.at()];
            let rate = self.course.range(state, &state.activities.formulas[index as usize], times);
            embeddings(case, class.scope, &state.graph) == 0.0
                || (state.model.notation == Notation::Bngl && state.disabled.contains(&index))
                || (rate.low == 0.0 && rate.high == 0.0)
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
