//! Finds the first time at which the level of a switch stops being true.
//!
//! Interval arithmetic shows that a level holds over a stretch of time, and a stretch on which it
//! cannot show that is halved. So no change is missed, however brief it is.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::interval::{Interval, Precision};

use super::{Switch, Switches};
use crate::formula::{Point, Term};
use crate::solve::State;
use crate::solve::timing::reads_time;

/// The stretches that one search tries for a switch on the time, and for one on amounts. The first
/// is enough to halve any stretch down to neighbouring floats.
const TRIES_ON_TIME: u32 = 6000;
const TRIES_ON_AMOUNTS: u32 = 400;

/// Bounds that are this many times wider than the change they enclose are of no use. That happens
/// when terms cancel, as in `x - y` while the two move together.
const USELESS_WIDTH: f64 = 1000.0;

/// The operand is then read at so many times.
const SAMPLES: u32 = 64;

/// The share of a step's change that is put down to the rounding of the solver's interpolation.
const INTERPOLATION_NOISE: f64 = 1e-9;

/// The amounts over a stretch of time.
pub struct Path<'a> {
    /// The state at any time of the stretch. It has the levels, and all that does not move.
    pub state: &'a State,
    /// All amounts at a time.
    pub amounts_at: &'a mut dyn FnMut(f64) -> Rc<[f64]>,
    /// For each amount, a bound on its second derivative. Those past the end have none.
    pub curvatures: &'a [f64],
}

/// The result of a search.
pub struct Found {
    /// Every level holds before this time. It may be short of the end of the stretch.
    pub time: f64,
    /// Whether a level is untrue at that time.
    pub is_stop: bool,
    /// The number of stretches that were tried.
    pub cost: u64,
    pub warnings: Vec<Diagnostic>,
}

impl Switches {
    /// Searches the times after `from`, up to `to`.
    pub fn search(&mut self, path: &mut Path<'_>, from: f64, to: f64) -> Found {
        let mut found = Found { time: to, is_stop: false, cost: 0, warnings: Vec::new() };
        for switch in self.all.iter_mut().filter(|switch| switch.is_followed) {
            let mut search = Search { switch, path, margin: 0.0, doubt: None };
            search.run(from, &mut found);
            if let Some(time) = search.doubt {
                let what = "a brief change of this condition may be missed";
                found.warnings.extend(switch.warn_once(
                    what,
                    time,
                    "write the time only once in it",
                ));
            }
        }
        if !found.is_stop {
            for switch in &mut self.all {
                let value =
                    Search { switch, path, margin: 0.0, doubt: None }.read(found.time).value;
                switch.observe(value);
            }
        }
        found
    }

    /// Whether no switch will ever change if the amounts stay as they are.
    pub fn are_final(&self, point: Point<'_>) -> bool {
        let future = Interval::new(point.time, f64::MAX);
        self.all
            .iter()
            .filter(|switch| reads_time(&switch.operand))
            .all(|switch| switch.holds_over(point.over(future, &switch.operand), 0.0))
    }
}

/// The operand at one time.
#[derive(Clone)]
struct Reading {
    time: f64,
    value: f64,
    /// Missing if the operand reads no amount that moves.
    amounts: Option<Rc<[f64]>>,
}

struct Search<'a, 'b> {
    switch: &'a Switch,
    path: &'a mut Path<'b>,
    /// How much further than usual the operand must move for the level to be untrue.
    margin: f64,
    /// A time at which the operand could only be sampled, and was close to a boundary.
    doubt: Option<f64>,
}

impl Search<'_, '_> {
    /// Moves `found` to an earlier time, unless this switch holds up to it.
    fn run(&mut self, from: f64, found: &mut Found) {
        let (mut start, mut width) = (self.read(from), found.time - from);
        if self.switch.reads_amounts && self.switch.is_on_boundary() {
            let change = (self.read(found.time).value - start.value).abs();
            self.margin = if change.is_finite() { INTERPOLATION_NOISE * change } else { 0.0 };
        }
        let mut are_bounds_useless = false;
        for _ in 0..if self.switch.reads_amounts { TRIES_ON_AMOUNTS } else { TRIES_ON_TIME } {
            if start.time >= found.time {
                return;
            }
            found.cost += 1;
            let end = self.read((start.time + width).clamp(start.time.next_up(), found.time));
            let (has_left, bounds) = (self.has_left(&end), self.bounds(&start, &end));
            if has_left {
                (found.time, found.is_stop) = (end.time, true);
            }
            width = end.time - start.time;
            let is_shortest = end.time == start.time.next_up();
            if is_shortest || (!has_left && self.switch.holds_over(bounds, self.margin)) {
                (start, width) = (end, 2.0 * width);
            } else {
                let change = (end.value - start.value).abs();
                are_bounds_useless = bounds.high - bounds.low > USELESS_WIDTH * change;
                width /= 2.0;
            }
        }
        if are_bounds_useless {
            self.sample(start, found);
        } else if start.time < found.time {
            (found.time, found.is_stop) = (start.time, false);
        }
    }

    /// Looks at evenly spaced times, and bisects before the first at which the level is untrue.
    fn sample(&mut self, start: Reading, found: &mut Found) {
        let (from, to, mut before) = (start.time, found.time, start);
        for count in (0..SAMPLES).rev() {
            let mut after = self.read(to - (to - from) / f64::from(SAMPLES) * f64::from(count));
            if self.has_left(&after) {
                while after.time > before.time.next_up() {
                    let middle = self.read(before.time.midpoint(after.time));
                    let end = if self.has_left(&middle) { &mut after } else { &mut before };
                    *end = middle;
                }
                (found.time, found.is_stop) = (after.time, true);
                return;
            }
            let change = (after.value - before.value).abs();
            if !self.switch.reads_amounts && self.switch.has_left_by(after.value, -change) {
                self.doubt.get_or_insert(after.time);
            }
            before = after;
        }
    }

    fn has_left(&self, reading: &Reading) -> bool {
        self.switch.has_left_by(reading.value, self.margin)
    }

    fn read(&mut self, time: f64) -> Reading {
        let amounts = self.switch.reads_amounts.then(|| (self.path.amounts_at)(time));
        let state = self.path.state;
        let point = state.point().at(time, amounts.as_deref().unwrap_or(&state.amounts));
        Reading { time, value: point.value(&self.switch.operand), amounts }
    }

    /// Bounds on the operand between two readings.
    fn bounds(&self, start: &Reading, end: &Reading) -> Interval {
        let (state, width) = (self.path.state, end.time - start.time);
        let [first, last] = [start, end].map(|it| it.amounts.as_deref().unwrap_or(&state.amounts));
        Interval::of(&self.switch.operand, Precision::Tight, &|term| match *term {
            Term::Amount(species) => {
                let (first, last) = (first[species.at()], last[species.at()]);
                match self.path.curvatures.get(species.at()) {
                    None | Some(0.0) if first.to_bits() == last.to_bits() => Interval::point(first),
                    curvature => {
                        // The furthest that such a curve can be from its chord.
                        let sag =
                            curvature.map_or(0.0, |curvature| curvature * width * width / 8.0);
                        Interval::new(first.min(last) - sag, first.max(last) + sag)
                    }
                }
            }
            Term::Constant(constant) => Interval::point(state.constants[constant.at()]),
            Term::Time => Interval::new(start.time, end.time),
        })
    }
}
