//! Adaptive tau-leaping, of the second order.
//!
//! A leap has two halves, in each of which a transition fires a Poisson number of times. The first
//! half uses the propensities at the start. The second uses twice those in the middle less those at
//! the start, which is the weak trapezoidal method. It cancels the first-order error of plain leaping
//! in means and in variances.
//!
//! A transition that changes a *scarce* amount is left out of the leap. Such transitions happen
//! singly, at times that are drawn by thinning, and each ends a leap.

use bindery_base::choice::pick;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::random::Random;

use super::draws::poisson;
use super::exact::{EVENT_EFFORT, Exact, FORMULA_EFFORT};
use super::scheme::{Scheme, as_slot};
use super::{Laws, MAX_MOLECULES, Moment, Step};

/// An amount that a propensity reads is scarce below this many times its change by one firing.
const SCARCE: f64 = 30.0;

/// The share of an amount that a leap is expected to use up at most, whatever else produces. That
/// keeps the leap shorter than the fastest relaxation, on which stationary variances depend.
const MAX_TURNOVER: f64 = 0.1;

/// The share by which the drift may change over a leap, where rates are formulas.
const MAX_FEEDBACK: f64 = 0.25;

/// A change of a rate that makes a difference of so few firings is never too large.
const NEGLIGIBLE_FIRINGS: f64 = 0.01;

/// The bound on a single transition over a leap, as a multiple of its highest expected propensity.
const HEADROOM: f64 = 1.5;

/// The firings in one leap, so that floats count them exactly.
const MAX_FIRINGS: f64 = 1e15;

/// The share by which a number of this size may drift in one leap. The error of a mean goes with the
/// square of the share, and so stays below the relative noise, which is one over the root of the size.
fn tolerance(size: f64) -> f64 {
    (1.0 / size.sqrt().sqrt()).clamp(0.002, 0.05)
}

/// How the time alone changes a rate over a leap.
#[derive(Clone, Copy, Default)]
struct Course {
    /// The distance between its bounds.
    spread: f64,
    /// How far the sum of its values at the ends is from twice that in the middle.
    bend: f64,
}

/// Plans leaps, and holds the latest.
pub(super) struct Leaper {
    /// The slots at the start, in the middle and at the end.
    pub start: Vec<f64>,
    pub middle: Vec<f64>,
    pub end: Vec<f64>,
    /// The transitions that fire in each half, each with its number of firings.
    pub firings: [Vec<(usize, f64)>; 2],
    pub start_time: f64,
    pub length: f64,
    /// The share of the length after which the leap is cut short, or 1, and the time there.
    pub reach: f64,
    pub end_time: f64,
    /// The firings up to the end.
    pub events: f64,
    /// The seed of the order of firings inside the leap.
    pub seed: u64,
    start_events: f64,
    /// The transitions that are part of the leap, and the others.
    leaped: Vec<usize>,
    singles: Vec<usize>,
    /// For each transition, its propensity at the start and its highest expected one.
    propensities: Vec<f64>,
    peaks: Vec<f64>,
    /// For each amount, the net rate of its change, and the rate or the number of its losses.
    drifts: Vec<f64>,
    losses: Vec<f64>,
    /// The length that the last leap could have had. The next is at most twice as long.
    last_length: f64,
    /// For each slot of a rate, how the time alone changes it over the leap.
    courses: Vec<Course>,
    cost_of_a_try: u64,
    pub effort: u64,
}

impl Leaper {
    pub fn new(scheme: &Scheme) -> Self {
        let slots = vec![0.0; scheme.slot(scheme.rates.len())];
        let (transitions, amounts) = (vec![0.0; scheme.terms.len()], vec![0.0; scheme.amounts()]);
        // An amount that is only plotted must not change the trajectory, so it does not count.
        let read = scheme.orders.iter().filter(|order| **order > 0.0).count();
        Self {
            cost_of_a_try: 8 + (transitions.len() + read + scheme.rates.len()) as u64 / 2,
            courses: vec![Course::default(); slots.len()],
            start: slots.clone(),
            middle: slots.clone(),
            end: slots,
            firings: Default::default(),
            start_time: 0.0,
            length: 0.0,
            reach: 1.0,
            end_time: 0.0,
            events: 0.0,
            seed: 0,
            start_events: 0.0,
            leaped: Vec::new(),
            singles: Vec::new(),
            propensities: transitions.clone(),
            peaks: transitions,
            drifts: amounts.clone(),
            losses: amounts,
            last_length: 0.0,
            effort: 0,
        }
    }

    /// About how many exact events take as long as finding out whether a leap pays.
    pub fn cost_of_a_try(&self) -> u64 {
        self.cost_of_a_try
    }

    /// Plans a leap from the present state, unless exact events would be as quick.
    pub fn plan(
        &mut self,
        exact: &mut Exact,
        horizon: f64,
        laws: &mut dyn Laws,
    ) -> Result<Option<Step>, Diagnostic> {
        self.start.copy_from_slice(&exact.slots);
        (self.start_time, self.start_events) = (exact.time, exact.events as f64);
        self.effort += EVENT_EFFORT * self.cost_of_a_try();
        let Exact { scheme, random, .. } = exact;
        let length = self.choose_length(scheme, horizon, laws);
        let step = length.and_then(|length| self.draw(scheme, length, horizon, random, laws));
        exact.effort += std::mem::take(&mut self.effort);
        let mut amounts = self.end.iter().zip(&exact.scheme.is_population);
        if step.is_some() && amounts.any(|(&amount, &counts)| counts && amount > MAX_MOLECULES) {
            let time = significant(self.start_time, 6);
            let message = format!("a population passes the limit of 9e15 at time {time}");
            return Err(Diagnostic::error(None, message).hint("the method `ode` takes any amount"));
        }
        Ok(step)
    }

    /// Evaluates the rates that vary, for the amounts in these slots.
    fn evaluate(scheme: &Scheme, slots: &mut [f64], time: f64, events: f64, laws: &mut dyn Laws) {
        for &rate in &scheme.varying {
            slots[scheme.slot(rate)] = as_slot(laws.rate(rate, scheme.moment(slots, time, events)));
        }
    }

    /// Sorts the transitions and adds up the drifts. Gives the total propensity of the leaped ones.
    fn weigh(&mut self, scheme: &Scheme) -> Option<f64> {
        self.leaped.clear();
        self.singles.clear();
        self.drifts.fill(0.0);
        self.losses.fill(0.0);
        let mut total = 0.0;
        for (transition, term) in scheme.terms.iter().enumerate() {
            // Only a single transition can supply a missing reactant.
            let is_possible = scheme.weight(transition, &self.start) > 0.0;
            let propensity = scheme.propensity(transition, &self.start);
            (self.propensities[transition], self.peaks[transition]) = (propensity, propensity);
            let changes = scheme.changes.of(transition);
            let is_scarce = |&(amount, change): &(usize, f64)| {
                scheme.orders[amount] > 0.0 && self.start[amount].abs() < SCARCE * change.abs()
            };
            if propensity == f64::INFINITY {
                return None;
            } else if !is_possible {
                continue;
            } else if term.is_computed || changes.iter().any(is_scarce) {
                self.singles.push(transition);
                continue;
            }
            self.leaped.push(transition);
            total += propensity;
            for &(amount, change) in changes {
                self.drifts[amount] += change * propensity;
                self.losses[amount] -= change.min(0.0) * propensity;
            }
        }
        (total > 0.0 && total < f64::INFINITY).then_some(total)
    }

    /// The bound on the total propensity of the single transitions.
    fn single_rate(&self) -> f64 {
        HEADROOM * self.singles.iter().map(|&it| self.peaks[it]).sum::<f64>()
    }

    /// The longest leap that is accurate, if it pays. No random number has a part in this.
    fn choose_length(&mut self, scheme: &Scheme, horizon: f64, laws: &mut dyn Laws) -> Option<f64> {
        let (time, events) = (self.start_time, self.start_events);
        let last_length = std::mem::take(&mut self.last_length);
        Self::evaluate(scheme, &mut self.start, time, events, laws);
        let now = scheme.moment(&self.start, time, events);
        if laws.may_act(now, now) {
            return None;
        }
        let total = self.weigh(scheme)?;
        let cost = (self.cost_of_a_try() + 2 * self.leaped.len() as u64) as f64;
        let mut length = (2.0 * last_length).max(16.0 * cost / total).min(MAX_FIRINGS / total);
        for (amount, &order) in scheme.orders.iter().enumerate().filter(|it| *it.1 > 0.0) {
            let size = self.start[amount].abs();
            // An amount that does not change gives no number, which `min` ignores.
            length = length.min(MAX_TURNOVER * size / (order * self.losses[amount]));
            length = length.min(tolerance(size) * size / (order * self.drifts[amount].abs()));
        }
        let (room, single_rate) = (horizon - time, self.single_rate());
        loop {
            let usable = length.min(room);
            if total * usable < cost || total < cost * single_rate {
                return None;
            }
            if scheme.varying.is_empty() || self.is_smooth(scheme, usable, total, laws) {
                self.last_length = length;
                return Some(usable);
            }
            length = usable / 2.0;
        }
    }

    /// Whether the rates that are formulas change little along the expected course of a leap. It
    /// also sets the peaks.
    fn is_smooth(&mut self, scheme: &Scheme, length: f64, total: f64, laws: &mut dyn Laws) -> bool {
        let (time, events) = (self.start_time, self.start_events);
        self.effort += EVENT_EFFORT * self.cost_of_a_try();
        self.effort += 4 * FORMULA_EFFORT * scheme.varying.len() as u64;
        self.end.copy_from_slice(&self.start);
        self.end.iter_mut().zip(&self.drifts).for_each(|(amount, drift)| *amount += length * drift);
        Self::evaluate(scheme, &mut self.end, time, events + total * length, laws);
        let now = scheme.moment(&self.start, time, events);
        for &rate in &scheme.clocked {
            let (slot, range) = (scheme.slot(rate), laws.rate_range(rate, now, time + length));
            let [middle, end] = [0.5, 1.0]
                .map(|share| laws.rate(rate, Moment { time: time + share * length, ..now }));
            let bend = (self.start[slot] + end - 2.0 * middle).abs();
            self.courses[slot] = Course { spread: as_slot(range.high - range.low), bend };
        }
        let course = |transition: usize| self.courses[scheme.terms[transition].rate as usize];
        for &transition in &self.singles {
            let highest =
                self.propensities[transition].max(scheme.propensity(transition, &self.end));
            self.peaks[transition] =
                highest + course(transition).spread * scheme.weight(transition, &self.start);
        }
        // A jump in the time cannot be approached more closely than floats allow.
        let is_shortest = length <= 4.0 * f64::EPSILON * time.abs();
        // From here on the losses hold the changes of the drifts.
        self.losses.fill(0.0);
        for &transition in &self.leaped {
            let (early, rate) =
                (self.propensities[transition], scheme.terms[transition].rate as usize);
            let Course { spread, bend } =
                if is_shortest { Course::default() } else { course(transition) };
            let weight = scheme.weight(transition, &self.start);
            let change = weight * ((self.end[rate] - self.start[rate]).abs() + spread);
            // The error of a bend adds up over many leaps, so it is held against the amounts.
            let sizes =
                scheme.changes.of(transition).iter().filter(|it| scheme.is_population[it.0]);
            let size = sizes.fold(early * length, |size, it| size.max(self.start[it.0]));
            let is_within =
                |change, share: f64| change <= (share * early).max(NEGLIGIBLE_FIRINGS / length);
            if !is_within(change, tolerance(early * length))
                || !is_within(weight * bend, tolerance(size) * tolerance(size))
            {
                return false;
            }
            let difference = scheme.propensity(transition, &self.end) - early;
            for &(amount, change) in scheme.changes.of(transition) {
                self.losses[amount] += change * difference;
            }
        }
        let norm = |rates: &[f64]| -> f64 {
            let read = (0..rates.len()).filter(|&amount| scheme.orders[amount] > 0.0);
            read.map(|it| rates[it] * rates[it] / (1.0 + self.start[it].abs())).sum()
        };
        // The bounds of the single transitions may at most add one candidate to a leap, or double.
        let present: f64 = self.singles.iter().map(|&it| self.propensities[it]).sum();
        norm(&self.losses) <= MAX_FEEDBACK * MAX_FEEDBACK * norm(&self.drifts)
            && self.single_rate() <= 2.0 * HEADROOM * present + 1.0 / length
    }

    /// Draws the leap, which ends sooner at a candidate for a single transition.
    fn draw(
        &mut self,
        scheme: &Scheme,
        length: f64,
        horizon: f64,
        random: &mut Random,
        laws: &mut dyn Laws,
    ) -> Option<Step> {
        let wait = random.exponential() / self.single_rate().abs();
        self.length = length.min(wait);
        self.effort += 2 * EVENT_EFFORT * self.leaped.len() as u64;
        self.effort += 2 * FORMULA_EFFORT * scheme.varying.len() as u64;
        // The limits on its length make it all but impossible that a leap uses up an amount.
        let first = self.draw_half(scheme, 0, random)?;
        let (time, events) = (self.start_time + self.length / 2.0, self.start_events + first);
        Self::evaluate(scheme, &mut self.middle, time, events, laws);
        self.events = first + self.draw_half(scheme, 1, random)?;
        let is_at_horizon = self.length >= horizon - self.start_time;
        self.end_time = if is_at_horizon { horizon } else { self.start_time + self.length };
        (self.reach, self.seed) = (1.0, random.bits());
        let is_cut = self.cut_where_model_acts(scheme, self.start_events, first, laws);
        let has_candidate = wait < length && !is_cut;
        let transition = has_candidate.then(|| self.try_single(scheme, random, laws)).flatten();
        Some(Step { time: self.end_time, transition: transition.map(|it| it as u32) })
    }

    /// Draws the firings of one half and gives their number, unless they take more of a population
    /// than there is at its start. In that way no order of them makes it negative.
    fn draw_half(&mut self, scheme: &Scheme, half: usize, random: &mut Random) -> Option<f64> {
        let (from, to) = match half {
            0 => (&self.start, &mut self.middle),
            _ => (&self.middle, &mut self.end),
        };
        to.copy_from_slice(from);
        self.losses.fill(0.0);
        self.firings[half].clear();
        let mut events = 0.0;
        for &transition in &self.leaped {
            let early = self.propensities[transition];
            let rate =
                if half == 0 { early } else { 2.0 * scheme.propensity(transition, from) - early };
            let mean = rate * self.length / 2.0;
            if mean > 2.0 * MAX_FIRINGS {
                return None;
            }
            let count = if mean > 0.0 { poisson(mean, random) } else { 0.0 };
            if count > 0.0 {
                events += count;
                self.firings[half].push((transition, count));
                for &(amount, change) in scheme.changes.of(transition) {
                    to[amount] += count * change;
                    self.losses[amount] -= count * change.min(0.0);
                }
            }
        }
        let mut amounts = scheme.is_population.iter().zip(&self.losses).zip(from);
        amounts.all(|((&counts, loss), amount)| !counts || loss <= amount).then_some(events)
    }

    /// Chooses a single transition by its bound, and accepts it by its propensity at the end.
    fn try_single(
        &mut self,
        scheme: &Scheme,
        random: &mut Random,
        laws: &mut dyn Laws,
    ) -> Option<usize> {
        let transition = self.singles[pick(self.singles.iter().map(|&it| self.peaks[it]), random)?];
        Self::evaluate(scheme, &mut self.end, self.end_time, self.start_events + self.events, laws);
        let (propensity, bound) =
            (scheme.propensity(transition, &self.end), self.peaks[transition]);
        let is_accepted = random.uniform() * HEADROOM * bound < propensity;
        (is_accepted && propensity.is_finite()).then_some(transition)
    }
}
