//! Thinning with a window of its own for each rule whose rate reads the time.
//!
//! The upper bound on a rule's propensity takes its place among the untimed propensities. It is only
//! worked out again when its window ends, or when something else that it reads changes. So the cost
//! of an event does not grow with the number of such rules, whatever their formulas. This is exact,
//! but uses the random numbers in another way than one window for all rules does.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::thinning::{Resolution, Thinning};

use super::{MAX_REJECTIONS, Simulation};
use crate::grammar::SpeciesId;

/// The end of a window whose bound has to be worked out again, whatever the time.
const OUT_OF_DATE: f64 = f64::NEG_INFINITY;

/// The windows of the rules.
pub struct RuleWindows {
    /// By species, what chooses its windows, if its rate reads the time.
    thinnings: Vec<Option<Thinning>>,
    /// A binary tree from index 1 on, in which each node is the least of its children. The second
    /// half holds the end of each species' window.
    ends: Vec<f64>,
}

impl RuleWindows {
    /// For the `timed` ones among this many species. No window is open yet.
    pub fn new(species: usize, timed: &[SpeciesId]) -> Self {
        let mut thinnings = vec![None; species];
        for species in timed {
            thinnings[species.at()] = Some(Thinning::new(Resolution::NextFloat, MAX_REJECTIONS));
        }
        Self { thinnings, ends: vec![f64::INFINITY; 2 * species.max(1)] }
    }

    /// Whether the rule of a species has windows.
    pub fn has(&self, species: SpeciesId) -> bool {
        self.thinnings[species.at()].is_some()
    }

    /// Ends the window of a species at once, because something that its propensity reads has changed.
    pub fn close(&mut self, species: SpeciesId) {
        self.set_end(species, OUT_OF_DATE);
    }

    /// When the first window ends.
    pub fn first_end(&self) -> f64 {
        self.ends[1]
    }

    fn set_end(&mut self, species: SpeciesId, end: f64) {
        let mut node = self.thinnings.len() + species.at();
        self.ends[node] = end;
        while node > 1 {
            node /= 2;
            let least = self.ends[2 * node].min(self.ends[2 * node + 1]);
            if std::mem::replace(&mut self.ends[node], least) == least {
                break;
            }
        }
    }

    /// A species whose window is over, with what chooses its next.
    fn next_due(&self, now: f64) -> Option<(SpeciesId, Thinning)> {
        let end = Some(self.first_end()).filter(|&end| end <= now)?;
        let mut node = 1;
        while node < self.thinnings.len() {
            node = 2 * node + usize::from(self.ends[2 * node] != end);
        }
        let species = node - self.thinnings.len();
        let mut thinning = self.thinnings[species]?;
        if end != OUT_OF_DATE {
            thinning.widen();
        }
        Some((SpeciesId::new(species), thinning))
    }
}

impl Simulation {
    /// Opens a new window for each rule whose window is over.
    pub(super) fn renew_windows(&mut self) -> Result<(), Diagnostic> {
        let now = self.environment.time;
        while let Some((species, mut thinning)) =
            self.rule_windows.as_ref().and_then(|windows| windows.next_due(now))
        {
            let (end, bound) = self.open_rule_window(species, &mut thinning)?;
            self.untimed.set(species.at(), bound);
            if let Some(windows) = &mut self.rule_windows {
                windows.thinnings[species.at()] = Some(thinning);
                windows.set_end(species, end);
            }
        }
        Ok(())
    }

    /// The end of the next window of a rule, and a bound on its propensity until then.
    fn open_rule_window(
        &mut self,
        species: SpeciesId,
        thinning: &mut Thinning,
    ) -> Result<(f64, f64), Diagnostic> {
        let Some((count, rate)) = self.population_and_rate(species) else {
            return Ok((f64::INFINITY, 0.0));
        };
        let present = self.propensity(species)?;
        let (mut bound, mut tries, mut is_narrowed) = (0.0, 0, false);
        let window = thinning.open(self.environment.time, |times| {
            tries += 1;
            let Some(found) = self.rate_bounds(rate, times) else {
                is_narrowed = true;
                return f64::INFINITY;
            };
            bound = count * found.high;
            bound - count * found.low
        });
        self.cost += tries;
        self.check_progress(thinning, is_narrowed, Some(rate))?;
        Ok((window.end, if window.is_tight { bound } else { present }))
    }

    /// Whether a candidate that was drawn among the untimed propensities happens.
    #[inline]
    pub(super) fn accepts(&mut self, species: SpeciesId) -> Result<bool, Diagnostic> {
        if !self.rule_windows.as_ref().is_some_and(|windows| windows.has(species)) {
            return Ok(true);
        }
        let drawn = self.random.get_mut().uniform() * self.untimed.get(species.at());
        Ok(drawn < self.propensity(species)?)
    }
}
