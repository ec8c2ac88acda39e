//! Decides when the next thing happens.
//!
//! Rates that read the time are handled exactly, by thinning. Over a window of time, interval
//! arithmetic bounds their sum. Candidates are drawn at that bound, and each is accepted with the
//! share of the bound that the true rates then have. A window is halved until the bound is tight
//! and no condition can turn true inside it, so conditions take effect at the first float at
//! which they hold.

use bindery_base::diagnostic::Diagnostic;

use super::Simulation;
use super::interval::{Interval, bounds};
use crate::grammar::SpeciesId;

/// The most windows in a row that could not be narrowed enough.
const MAX_UNRESOLVED: u32 = 100_000;

/// The next thing that happens.
#[derive(Clone, Copy)]
pub struct Step {
    pub time: f64,
    /// The rate at which a candidate for an event was drawn, or nothing at the end of a window.
    pub bound: Option<f64>,
}

pub struct Clock {
    window: f64,
    unresolved: u32,
}

impl Clock {
    pub fn new() -> Self {
        Self { window: 1.0, unresolved: 0 }
    }
}

impl Simulation {
    pub(super) fn draw_step(&mut self) -> Result<Step, Diagnostic> {
        let steady = self.steady.total();
        let (timed, end) = if self.reads_time { self.next_window()? } else { (0.0, f64::MAX) };
        let bound = steady + timed;
        if !bound.is_finite() {
            let error = Diagnostic::error(None, "the total rate has passed the limit of 1.7e+308");
            return Err(error.hint("use smaller rates"));
        }
        let wait =
            if bound > 0.0 { self.random.get_mut().exponential() / bound } else { f64::INFINITY };
        let time = self.environment.time + wait;
        if time < end {
            return Ok(Step { time, bound: Some(bound) });
        }
        self.clock.window = (2.0 * self.clock.window).min(f64::MAX);
        Ok(Step { time: if end == f64::MAX { f64::INFINITY } else { end }, bound: None })
    }

    /// A bound on the sum of the timed propensities, and the time up to which it holds.
    fn next_window(&mut self) -> Result<(f64, f64), Diagnostic> {
        let now = self.environment.time;
        let mut present = 0.0;
        for &species in &self.timed {
            present += self.propensity(species)?;
        }
        loop {
            self.cost += 1 + self.timed.len() as u64;
            let end = (now + self.clock.window).max(now.next_up()).min(f64::MAX);
            if let Some(bound) = self.bound_over(Interval { low: now, high: end }) {
                self.clock.unresolved = 0;
                return Ok((bound, end));
            }
            if end == now.next_up() {
                self.clock.window = end - now;
                self.clock.unresolved += 1;
                let is_stuck = self.clock.unresolved > MAX_UNRESOLVED;
                return if is_stuck { Err(self.unresolvable()) } else { Ok((present, end)) };
            }
            self.clock.window /= 2.0;
        }
    }

    /// Nothing if the window is too long.
    fn bound_over(&self, times: Interval) -> Option<f64> {
        let over = |id: crate::grammar::FormulaId| {
            bounds(&self.formulas[id.at()], &self.environment, times)
        };
        if self.pending_conditions().any(|condition| over(condition).truth().high != 0.0) {
            return None;
        }
        let (mut low, mut high) = (0.0, 0.0);
        for (count, rate) in self.timed.iter().filter_map(|&species| self.living_rate(species)) {
            let found = over(rate);
            let at_end = || self.environment.value_at(&self.formulas[rate.at()], times.high);
            if !(found.high.is_finite() && (found.low >= 0.0 || at_end() >= 0.0)) {
                return None;
            }
            low += count * found.low.max(0.0);
            high += count * found.high.max(0.0);
        }
        let wasted_candidates = (high - low) * (times.high - times.low);
        (wasted_candidates <= 1.0).then_some(high)
    }

    /// The species whose rule fires at a candidate, unless that is rejected.
    #[inline]
    pub(super) fn choose_species(&mut self, bound: f64) -> Result<Option<SpeciesId>, Diagnostic> {
        let (steady, uniform) = (self.steady.total(), self.random.get_mut().uniform());
        if bound == steady {
            return Ok(Some(SpeciesId::new(self.steady.choose(uniform))));
        }
        let mut rest = uniform * bound - steady;
        if rest < 0.0 {
            return Ok(Some(SpeciesId::new(self.steady.choose(self.random.get_mut().uniform()))));
        }
        for &species in &self.timed {
            rest -= self.propensity(species)?;
            if rest < 0.0 {
                return Ok(Some(species));
            }
        }
        Ok(None)
    }

    #[cold]
    fn unresolvable(&self) -> Diagnostic {
        let rates = self.timed.iter().filter_map(|&species| Some(self.living_rate(species)?.1));
        let mut suspects = self.pending_conditions().chain(rates);
        let suspect = suspects.find(|id| crate::formula::reads_time(&self.formulas[id.at()]));
        let message = format!(
            "a formula of the time cannot be bounded, within the limit of {MAX_UNRESOLVED} tries"
        );
        Diagnostic::error(suspect.map(|id| self.grammar.spans[id.at()]), message)
            .hint("simplify it, so that uses of `time` do not cancel each other")
    }
}
