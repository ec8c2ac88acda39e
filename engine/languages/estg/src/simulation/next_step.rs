//! Decides when the next thing happens.
//!
//! Rates that read the time are handled exactly, by [thinning](bindery_base::thinning) of their
//! sum. A window is also narrowed until no condition can turn true inside it, so a condition takes
//! effect at the first float at which it holds.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::interval::Interval;
use bindery_base::thinning::{MAX_LOOSE_WINDOWS, Step, Window};

use super::Simulation;
use crate::grammar::{FormulaId, SpeciesId};

/// After this many narrowed windows, the bounds come from the lenient formulas. Seeded trajectories
/// depend on this number.
const MAX_STRICT_WINDOWS: u32 = 50_000;

/// The time has stalled if this many narrowed windows add less than [`MIN_PROGRESS`] of it.
const MAX_NARROWED_WINDOWS: u32 = 1_000_000;
const MIN_PROGRESS: f64 = 1e-4;

/// Counts the windows since the last candidate that were narrowed for want of any bounds.
///
/// Where uses of the time cancel, as in `time^2 - 2 * time + 1` near 1, such windows shrink faster
/// than they approach that point, and never get there.
#[derive(Default)]
pub(super) struct Narrowing {
    windows: u32,
    /// The time of the first of them.
    since: f64,
}

impl Narrowing {
    /// Counts a window that starts `now`, and says whether the time has stalled.
    fn count(&mut self, now: f64) -> bool {
        if self.windows == MAX_NARROWED_WINDOWS {
            if now - self.since < MIN_PROGRESS * now.abs() {
                return true;
            }
            self.windows = 0;
        }
        if self.windows == 0 {
            self.since = now;
        }
        self.windows += 1;
        false
    }
}

impl Simulation {
    /// Draws the next step, and returns it with the total rate at which it was drawn.
    pub(super) fn draw_step(&mut self) -> Result<(Step, f64), Diagnostic> {
        let untimed = self.untimed.total();
        let (window, timed) =
            if self.reads_time { self.open_window()? } else { (Window::ENDLESS, 0.0) };
        let bound = untimed + timed;
        if !bound.is_finite() {
            let error = Diagnostic::error(None, "the total rate has passed the limit of 1.7e+308");
            return Err(error.hint("use smaller rates"));
        }
        let wait =
            if bound > 0.0 { self.random.get_mut().exponential() / bound } else { f64::INFINITY };
        let step = window.next_step(self.environment.time + wait);
        if !step.is_candidate {
            self.thinning.widen();
        }
        Ok((step, bound))
    }

    /// The next window, with a bound on the sum of the timed propensities over it.
    fn open_window(&mut self) -> Result<(Window, f64), Diagnostic> {
        let mut present = 0.0;
        for &species in &self.timed {
            present += self.propensity(species)?;
        }
        let (mut thinning, mut bound, mut tries) = (self.thinning, 0.0, 0);
        let mut is_narrowed = false;
        let window = thinning.open(self.environment.time, |times| {
            tries += 1;
            let Some(sum) = self.timed_propensities(times) else {
                is_narrowed = true;
                return f64::INFINITY;
            };
            bound = sum.high;
            sum.high - sum.low
        });
        self.thinning = thinning;
        self.cost += tries * (1 + self.timed.len() as u64);
        if thinning.is_stuck() {
            return Err(self.cannot_bound(MAX_LOOSE_WINDOWS));
        }
        if is_narrowed && self.narrowing.count(self.environment.time) {
            return Err(self.cannot_bound(MAX_NARROWED_WINDOWS));
        }
        if self.narrowing.windows > MAX_STRICT_WINDOWS {
            self.make_lenient();
        }
        // A window that is not tight has no time inside it but the present.
        Ok((window, if window.is_tight { bound } else { present }))
    }

    /// Bounds on the sum of the timed propensities. There are none if, at one of these times, a
    /// condition may turn true or a rate may become invalid.
    fn timed_propensities(&self, times: Interval) -> Option<Interval> {
        let lenient = self.lenient_formulas.get();
        let formulas = lenient.unwrap_or(&self.formulas);
        let bounds = |id: FormulaId| self.environment.bounds(&formulas[id.at()], times);
        if self.pending_conditions().any(|condition| bounds(condition).truth() != Some(false)) {
            return None;
        }
        let (mut low, mut high) = (0.0, 0.0);
        for (count, rate) in
            self.timed.iter().filter_map(|&species| self.population_and_rate(species))
        {
            let found = bounds(rate);
            let at_end = || self.environment.value_at(&self.formulas[rate.at()], times.high);
            let ends_valid = || match lenient {
                Some(_) => self.lenient_rate(rate, times.high) >= 0.0,
                None => found.low >= 0.0 || at_end() >= 0.0,
            };
            if !(found.high.is_finite() && ends_valid()) {
                return None;
            }
            low += count * found.low.max(0.0);
            high += count * found.high.max(0.0);
        }
        Some(Interval::new(low, high))
    }

    /// The species whose rule fires at a candidate that was drawn at the rate `bound`, or `None` if
    /// the candidate is rejected.
    #[inline]
    pub(super) fn choose_species(&mut self, bound: f64) -> Result<Option<SpeciesId>, Diagnostic> {
        let (untimed, uniform) = (self.untimed.total(), self.random.get_mut().uniform());
        if bound == untimed {
            return Ok(Some(SpeciesId::new(self.untimed.choose(uniform))));
        }
        let mut rest = uniform * bound - untimed;
        if rest < 0.0 {
            return Ok(Some(SpeciesId::new(self.untimed.choose(self.random.get_mut().uniform()))));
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
    fn cannot_bound(&self, limit: u32) -> Diagnostic {
        let rates =
            self.timed.iter().filter_map(|&species| Some(self.population_and_rate(species)?.1));
        let mut suspects = self.pending_conditions().chain(rates);
        let suspect = suspects.find(|id| crate::formula::reads_time(&self.formulas[id.at()]));
        let message =
            format!("a formula of the time cannot be bounded, within the limit of {limit} tries");
        Diagnostic::error(suspect.map(|id| self.grammar.spans[id.at()]), message)
            .hint("simplify it, so that uses of `time` do not cancel each other")
    }
}
