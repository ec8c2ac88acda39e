//! Switches that change without end while the time stands still.
//!
//! That happens when the equations on both sides of a boundary push towards it, as with a constant
//! outflow that stops at 0. The true solution then slides along the boundary. There are three remedies:
//!
//! - An amount that an event keeps putting back is *pinned* until its derivative turns round.
//! - Fluxes that jump at the boundary are *blended* across a zone a few tolerances wide.
//! - Failing those, the switch gets some *slack*, with a warning.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::number::significant;

use super::State;
use super::equations::Equations;
use super::events::EventQueue;
use super::switches::Switches;
use super::timing::negligible_span;
use crate::formula::{self, Formula, Term};
use crate::network::SpeciesId;

/// So many changes in a row that go nowhere show that a switch is sliding.
const SLIDING_CHANGES: u32 = 8;

/// After so many, pinning has not helped.
const MAX_PINNINGS: u32 = 100;

/// After so many steps between two stops, the solver has made headway.
const HEADWAY_STEPS: u64 = 20;

/// A distance of no more than this many tolerances is too small to matter.
const NEGLIGIBLE: f64 = 100.0;

/// The slack of last resort, as a share of the size of the operand.
const SLACK: f64 = 1e-3;

/// A whole part of the amounts that has changed so often is left to the solver's error control.
const MAX_WHOLE_CHANGES: u64 = 40_000;

/// What happened at a stop.
pub(super) struct Stop<'a> {
    /// The amounts of the species before its events.
    pub before: &'a [f64],
    /// The solver's steps since the last stop.
    pub steps: u64,
    /// The solver's tolerance for an amount, given its position and its value.
    pub errors: &'a dyn Fn(usize, f64) -> f64,
    pub queue: &'a EventQueue,
}

/// What is known of each switch.
#[derive(Default)]
pub(super) struct Sliding {
    histories: Vec<History>,
}

#[derive(Clone, Default)]
struct History {
    /// The count of changes at the last stop, and the time of the last change.
    changes: u64,
    time: f64,
    /// The changes in a row that went nowhere.
    idle_changes: u32,
    /// Whether an event changed an amount during those.
    had_event: bool,
    /// Whether the fluxes have the same value on both sides.
    is_continuous: bool,
}

impl Sliding {
    /// Applies the remedies that a stop calls for, and gives the warnings about them.
    pub fn review(
        &mut self,
        stop: &Stop<'_>,
        state: &mut State,
        switches: &mut Switches,
        equations: &mut Equations,
    ) -> Vec<Diagnostic> {
        let count = switches.all.len();
        self.histories.resize(count, History::default());
        equations.pinned.clear();
        let mut warnings = Vec::new();
        for (index, history) in self.histories.iter_mut().enumerate() {
            let mut review = Review { index, history, stop, state, switches, equations };
            warnings.extend(review.apply_remedy());
        }
        if switches.all.len() > count {
            let of_remedy = History { is_continuous: true, ..History::default() };
            self.histories.resize(switches.all.len(), of_remedy);
            switches.arrive(state);
        }
        equations.restart_from(state);
        warnings
    }
}

/// One switch at one stop.
struct Review<'a> {
    index: usize,
    history: &'a mut History,
    stop: &'a Stop<'a>,
    state: &'a State,
    switches: &'a mut Switches,
    equations: &'a mut Equations,
}

impl Review<'_> {
    fn apply_remedy(&mut self) -> Option<Diagnostic> {
        let (switch, point) = (&mut self.switches.all[self.index], self.state.point());
        let has_changed =
            std::mem::replace(&mut self.history.changes, switch.changes) < switch.changes;
        if !(has_changed && switch.reads_amounts && switch.is_followed) {
            return None;
        }
        let tolerance = point.with_errors(&switch.operand, self.stop.errors).error;
        let has_gone_far = std::mem::take(&mut switch.excursion) > 0.1 * NEGLIGIBLE * tolerance;
        let took_time = point.time - self.history.time > 64.0 * negligible_span(point.time);
        self.history.time = point.time;
        if took_time && (has_gone_far || self.stop.steps >= HEADWAY_STEPS) {
            (self.history.idle_changes, self.history.had_event) = (0, false);
            let is_dense = !switch.is_comparison() && switch.changes > MAX_WHOLE_CHANGES;
            return is_dense.then(|| self.stop_following()).flatten();
        }
        let has_event = !point.amounts.starts_with(self.stop.before);
        self.history.idle_changes += 1;
        self.history.had_event |= has_event;
        let width = NEGLIGIBLE * tolerance;
        let can_blend = switch.is_comparison() && switch.slack == 0.0 && width > 0.0;
        if self.history.idle_changes < SLIDING_CHANGES {
            return None;
        } else if self.history.is_continuous || !switch.is_read {
            switch.set_slack(width.max(10.0 * switch.slack));
        } else if self.history.had_event && self.history.idle_changes < MAX_PINNINGS {
            return has_event.then(|| self.pin()).flatten();
        } else if !self.history.had_event && can_blend && !self.is_nested() {
            self.blend(width);
        } else {
            return self.give_slack(width);
        }
        self.history.idle_changes = 0;
        None
    }

    /// Pins each amount that an event has put back by no more than it has just drifted.
    fn pin(&mut self) -> Option<Diagnostic> {
        let (point, span) = (self.state.point(), self.switches.all[self.index].span);
        let jump =
            |at: usize| self.stop.before.get(at).map_or(0.0, |before| point.amounts[at] - before);
        let mut others = (0..self.stop.before.len()).filter(|&at| jump(at) != 0.0).count();
        for (unknown, species) in self.equations.unknowns().to_vec().into_iter().enumerate() {
            let jump = jump(species.at());
            if jump == 0.0 {
                continue;
            }
            let derivative = self.equations.derivative_of(unknown);
            let slope = point.value(&derivative);
            let drift = NEGLIGIBLE * (self.stop.errors)(species.at(), point.amounts[species.at()])
                + 64.0 * negligible_span(point.time) * slope.abs();
            if jump.abs() <= drift {
                others -= 1;
                if slope.signum() != jump.signum() {
                    self.equations.pinned.push(unknown);
                    self.switches.watch_sign(derivative, span);
                }
            }
        }
        let hint = "the amount that it puts back is held there, and its other effects stop";
        (others > 0 && !self.equations.pinned.is_empty())
            .then(|| self.warn_once("this event repeats without end", hint))?
    }

    /// Lets each flux go over from its value on one side to that on the other, within `width`.
    fn blend(&mut self, width: f64) {
        let switch = &mut self.switches.all[self.index];
        switch.set_slack(2.0 * width);
        let (slot, gap, number) = (switch.slot, switch.operand.clone(), Expr::Constant);
        self.equations.replace_readers(slot, |flux, span| {
            let [below, above] = [-1.0, 1.0].map(|level| with_level(flux, slot, &number(level)));
            let share =
                formula::sum([formula::quotient(gap.clone(), number(2.0 * width)), number(0.5)]);
            let jump = Expr::binary(Binary::Subtract, above.clone(), below.clone());
            let between = formula::sum([below.clone(), formula::product(share, jump)]);
            let is = |operator, edge| Expr::binary(operator, gap.clone(), number(edge));
            let rest = Expr::conditional(is(Binary::Less, -width), below, between);
            self.switches.hold(&Expr::conditional(is(Binary::Greater, width), above, rest), span)
        });
    }

    fn give_slack(&mut self, least: f64) -> Option<Diagnostic> {
        let switch = &mut self.switches.all[self.index];
        let size = self.state.point().inexact(&switch.operand).error / f64::EPSILON;
        let slack = (SLACK * size.max(switch.reach)).max(least).max(10.0 * switch.slack);
        switch.set_slack(slack.max(f64::MIN_POSITIVE));
        self.history.idle_changes = 0;
        let hint = format!(
            "from there on it changes only once it is passed by {}, so the curves are approximate",
            significant(slack, 2)
        );
        self.warn_once("this condition turns on and off without end", &hint)
    }

    /// Puts the operand back into the fluxes, unless anything else reads the level.
    fn stop_following(&mut self) -> Option<Diagnostic> {
        let slot = self.switches.all[self.index].slot;
        if self.is_nested() || self.stop.queue.triggers_read(slot) {
            return None;
        }
        let switch = &mut self.switches.all[self.index];
        switch.is_followed = false;
        self.equations.replace_readers(slot, |flux, _| with_level(flux, slot, &switch.operand));
        let hint = "from there on the solver does not stop at each jump, and may miss a brief one";
        self.warn_once("this formula has jumped too often to be followed", hint)
    }

    /// Whether another switch's operand reads this one's level.
    fn is_nested(&self) -> bool {
        let level = Term::Amount(self.switches.all[self.index].slot);
        let mut others = self.switches.all.iter().filter(|other| other.is_read);
        others.any(|other| other.operand.any_leaf(|&term| term == level))
    }

    fn warn_once(&mut self, what: &str, hint: &str) -> Option<Diagnostic> {
        self.switches.all[self.index].warn_once(what, self.state.time, hint)
    }
}

fn with_level(flux: &Formula, slot: SpeciesId, level: &Formula) -> Formula {
    flux.substitute(&mut |&term| {
        if term == Term::Amount(slot) { level.clone() } else { Expr::Leaf(term) }
    })
}
