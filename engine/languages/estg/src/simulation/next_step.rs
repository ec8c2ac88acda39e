//! Decides when the next thing happens.
//!
//! Rates that read the time are handled exactly, by [thinning](bindery_base::thinning) of their
//! sum. A window is also narrowed until no condition can turn true inside it, so a condition takes
//! effect at the first float at which it holds.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::interval::Interval;
use bindery_base::thinning::{MAX_LOOSE_WINDOWS, Step, Thinning, Window};

use super::{MAX_REJECTIONS, Simulation};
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
        let (mut window, timed) =
            if self.reads_time { self.open_window()? } else { (Window::ENDLESS, 0.0) };
        if let Some(windows) = &self.rule_windows {
            window.end = window.end.min(windows.first_end());
        }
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
        // Shared rates that are plainly valid need not be checked rule by rule.
        let present = if self.evaluate_shared() { None } else { Some(self.timed_total()?) };
        let mut shared = self.shared.take();
        let (mut thinning, mut bound, mut tries) = (self.thinning, 0.0, 0);
        let mut is_narrowed = false;
        let window = thinning.open(self.environment.time, |times| {
            tries += 1;
            let excess = match &mut shared {
                _ if self.may_turn_true(times) => None,
                Some(shared) => shared.bound(MAX_REJECTIONS / (times.high - times.low), |rate| {
                    self.rate_bounds(rate, times)
                }),
                None => self.timed_propensities(times).map(|sum| {
                    bound = sum.high;
                    sum.high - sum.low
                }),
            };
            is_narrowed |= excess.is_none();
            excess.unwrap_or(f64::INFINITY)
        });
        let rates = shared.as_ref().map_or(self.timed.len(), |shared| shared.rate_count());
        self.cost += tries * (1 + rates as u64) + self.timed.len() as u64 / 64;
        (self.thinning, self.shared) = (thinning, shared);
        self.check_progress(&thinning, is_narrowed, None)?;
        let bound = match &mut self.shared {
            // A window that is not tight has no time inside it but the present.
            _ if !window.is_tight => present.map_or_else(|| self.timed_total(), Ok)?,
            Some(shared) => shared.upper_bound(),
            None => bound,
        };
        Ok((window, bound))
    }

    /// Counts a window that has been opened, and fails if the time has stalled. `rate` is the one
    /// formula that the window is for, if it is not for all.
    #[inline]
    pub(super) fn check_progress(
        &mut self,
        thinning: &Thinning,
        is_narrowed: bool,
        rate: Option<FormulaId>,
    ) -> Result<(), Diagnostic> {
        if thinning.is_stuck() {
            return Err(self.cannot_bound(MAX_LOOSE_WINDOWS, rate));
        }
        if is_narrowed && self.narrowing.count(self.environment.time) {
            return Err(self.cannot_bound(MAX_NARROWED_WINDOWS, rate));
        }
        if self.narrowing.windows > MAX_STRICT_WINDOWS {
            self.make_lenient();
        }
        Ok(())
    }

    /// Evaluates the shared rates now. Returns false if there are none, or if one needs a closer look.
    #[inline]
    fn evaluate_shared(&mut self) -> bool {
        let value_of = |rate: FormulaId| self.environment.value(&self.formulas[rate.at()]);
        self.shared.as_mut().is_some_and(|shared| shared.evaluate(value_of))
    }

    /// The sum of the timed propensities now.
    fn timed_total(&self) -> Result<f64, Diagnostic> {
        self.timed.iter().try_fold(0.0, |sum, &species| Ok(sum + self.propensity(species)?))
    }

    fn bounds(&self, formula: FormulaId, times: Interval) -> Interval {
        let formulas = self.lenient_formulas.get().unwrap_or(&self.formulas);
        self.environment.bounds(&formulas[formula.at()], times)
    }

    /// Whether a condition may turn true at one of these times.
    fn may_turn_true(&self, times: Interval) -> bool {
        self.pending_conditions().any(|it| self.bounds(it, times).truth() != Some(false))
    }

    /// Bounds on a rate, which are not negative. There are none if it may become invalid.
    #[inline]
    pub(super) fn rate_bounds(&self, rate: FormulaId, times: Interval) -> Option<Interval> {
        let found = self.bounds(rate, times);
        let at_end = || self.environment.value_at(&self.formulas[rate.at()], times.high);
        let ends_valid = || match self.lenient_formulas.get() {
            Some(_) => self.lenient_rate(rate, times.high) >= 0.0,
            None => found.low >= 0.0 || at_end() >= 0.0,
        };
        (found.high.is_finite() && ends_valid())
            .then(|| Interval::new(found.low.max(0.0), found.high.max(0.0)))
    }

    /// Bounds on the sum of the timed propensities, if each rate has bounds.
    fn timed_propensities(&self, times: Interval) -> Option<Interval> {
        let (mut low, mut high) = (0.0, 0.0);
        for (count, rate) in
            self.timed.iter().filter_map(|&species| self.population_and_rate(species))
        {
            let found = self.rate_bounds(rate, times)?;
            low += count * found.low;
            high += count * found.high;
        }
        Some(Interval::new(low, high))
    }

    /// The species whose rule fires at a candidate that was drawn at the rate `bound`, or `None` if
    /// the candidate is rejected.
    #[inline]
    pub(super) fn choose_species(&mut self, bound: f64) -> Result<Option<SpeciesId>, Diagnostic> {
        let (untimed, uniform) = (self.untimed.total(), self.random.get_mut().uniform());
        if bound == untimed {
            let species = SpeciesId::new(self.untimed.choose(uniform));
            return Ok(self.accepts(species)?.then_some(species));
        }
        let mut rest = uniform * bound - untimed;
        if rest < 0.0 {
            return Ok(Some(SpeciesId::new(self.untimed.choose(self.random.get_mut().uniform()))));
        }
        if self.evaluate_shared()
            && let Some(place) = self.shared.as_ref().and_then(|shared| shared.find(rest))
        {
            return Ok(place.map(|place| self.timed[place]));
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
    fn cannot_bound(&self, limit: u32, rate: Option<FormulaId>) -> Diagnostic {
        let rates =
            self.timed.iter().filter_map(|&species| Some(self.population_and_rate(species)?.1));
        let mut suspects = rate.into_iter().chain(self.pending_conditions()).chain(rates);
        let suspect = suspects.find(|id| crate::formula::reads_time(&self.formulas[id.at()]));
        let message =
            format!("a formula of the time cannot be bounded, within the limit of {limit} tries");
        Diagnostic::error(suspect.map(|id| self.grammar.spans[id.at()]), message)
            .hint("simplify it, so that uses of `time` do not cancel each other")
    }
}
