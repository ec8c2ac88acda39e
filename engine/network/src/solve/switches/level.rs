//! One switch: its level, and the values of its operand at which that level is true.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::interval::Interval;
use bindery_base::number::significant;
use bindery_base::source::Span;

use crate::formula::{Formula, Point};
use crate::network::SpeciesId;

/// An operand is on a boundary if it is within this many of its rounding errors.
const ROUNDING_ERRORS: f64 = 16.0;

/// An operand that arrives further than this share of its range past a boundary has jumped over it.
const OVERSHOOT: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The level is -1, 0 or 1, and the only boundary is 0.
    Sign,
    /// Each whole number is a boundary and its own level. Between two, the level is their mean.
    Whole,
}

#[derive(Clone)]
pub struct Switch {
    kind: Kind,
    pub operand: Formula,
    /// Where the state keeps the level.
    pub slot: SpeciesId,
    /// Whether the operand moves with the amounts, and not with the time alone.
    pub reads_amounts: bool,
    /// Whether any formula reads the level. If none does, it marks a kink, as that of `abs`.
    pub is_read: bool,
    pub span: Option<Span>,
    pub level: f64,
    /// The level is true while the operand lies strictly between these.
    range: [f64; 2],
    /// The operand when the level was last checked.
    pub(super) value: f64,
    /// The furthest that the operand has been seen from a boundary.
    pub reach: f64,
    /// The same since [`crate::solve::sliding`] last reset it.
    pub excursion: f64,
    /// Whether the operand has been more than a rounding error away since it was on a boundary.
    has_been_away: bool,
    /// How far the operand must pass a boundary before that counts. See [`crate::solve::sliding`].
    pub slack: f64,
    /// How often the level has changed.
    pub changes: u64,
    /// Whether the person has been warned about it.
    has_warned: bool,
    /// Whether the solver stops for it.
    pub is_followed: bool,
}

impl Switch {
    pub(super) fn new(
        kind: Kind,
        operand: Formula,
        slot: SpeciesId,
        reads_amounts: bool,
        span: Option<Span>,
    ) -> Self {
        Self {
            kind,
            operand,
            slot,
            reads_amounts,
            is_read: false,
            span,
            level: f64::NAN,
            range: [f64::NAN; 2],
            value: f64::NAN,
            reach: 0.0,
            excursion: 0.0,
            has_been_away: false,
            slack: 0.0,
            changes: 0,
            has_warned: false,
            is_followed: true,
        }
    }

    /// A warning that points to the switch, unless it has had one.
    pub fn warn_once(&mut self, what: &str, time: f64, hint: &str) -> Option<Diagnostic> {
        let message = format!("{what} at time {}", significant(time, 6));
        let is_first = !std::mem::replace(&mut self.has_warned, true);
        is_first.then(|| Diagnostic::warning(self.span, message).hint(hint))
    }

    pub fn is_comparison(&self) -> bool {
        self.kind == Kind::Sign
    }

    pub(super) fn is_on_boundary(&self) -> bool {
        self.level == self.nearest_boundary(self.level)
    }

    /// How far a value of the operand is from the nearest boundary.
    fn distance(&self, value: f64) -> f64 {
        (value - self.nearest_boundary(value)).abs()
    }

    /// Notes a value that the operand has had between two stops.
    pub(super) fn observe(&mut self, value: f64) {
        self.has_been_away = true;
        if value.is_finite() {
            self.excursion = self.excursion.max(self.distance(value));
            self.reach = self.reach.max(self.excursion);
        }
    }

    /// From now on, the level changes only once the operand is this far past a boundary.
    pub fn set_slack(&mut self, slack: f64) {
        let more = slack - std::mem::replace(&mut self.slack, slack);
        self.range = [self.range[0] - more, self.range[1] + more];
    }

    /// Whether the level is untrue at this value of the operand.
    pub(super) fn has_left(&self, value: f64) -> bool {
        self.has_left_by(value, 0.0)
    }

    /// Like [`Switch::has_left`], with the range wider by a margin.
    pub(super) fn has_left_by(&self, value: f64, margin: f64) -> bool {
        match self.level.is_finite() {
            true => value.is_nan() || !self.holds_over(Interval::point(value), margin),
            false => !(value == self.level || (value.is_nan() && self.level.is_nan())),
        }
    }

    /// Whether the level is true at every number of an interval, with the range wider by a margin.
    pub(super) fn holds_over(&self, values: Interval, margin: f64) -> bool {
        let [low, high] = self.range;
        !self.level.is_finite()
            || ((low == f64::NEG_INFINITY || values.low > low - margin)
                && (high == f64::INFINITY || values.high < high + margin))
    }

    /// Updates the level after the time has moved. `moved_to` is the operand under the levels that
    /// held until now. `is_departure` says that some operand is leaving its boundary at this stop.
    pub(super) fn arrive(&mut self, point: Point<'_>, moved_to: Option<f64>, is_departure: bool) {
        let (value, noise) = self.measure(point);
        let distance = self.distance(value);
        let is_near = if moved_to.map(f64::to_bits) != Some(value.to_bits()) {
            distance <= noise
        } else if self.is_on_boundary() {
            // Operands of the time that share a boundary leave it together, whatever their noise.
            let follows =
                is_departure && !self.reads_amounts && self.has_left_by(value, -0.9 * noise);
            if !(follows || self.has_left(value)) {
                return self.value = value;
            }
            false
        } else if self.has_left(value) {
            self.slack == 0.0 && distance <= noise + OVERSHOOT * self.reach
        } else if !is_departure && self.has_been_away && self.slack == 0.0 && distance <= noise {
            true
        } else {
            return self.value = value;
        };
        self.place(value, is_near.then_some(noise));
    }

    /// Updates the level after amounts have jumped.
    pub(super) fn follow_jump(&mut self, point: Point<'_>) {
        let (value, noise) = self.measure(point);
        if value.to_bits() != self.value.to_bits() {
            self.place(value, (self.distance(value) <= noise).then_some(noise));
        }
    }

    /// The operand, and the distance within which it is on a boundary.
    fn measure(&self, point: Point<'_>) -> (f64, f64) {
        let operand = point.inexact(&self.operand);
        (operand.value, ROUNDING_ERRORS * operand.error)
    }

    /// Puts the operand on its nearest boundary if `noise` is given, and otherwise between two.
    fn place(&mut self, value: f64, noise: Option<f64>) {
        let boundary = self.nearest_boundary(value);
        let (level, [low, high]) = match (noise.or((value == boundary).then_some(0.0)), self.kind) {
            (_, Kind::Whole) if !value.is_finite() => (value, [value; 2]),
            (Some(noise), _) => {
                let (low, high) = (value.min(boundary) - noise, value.max(boundary) + noise);
                (boundary, [low.next_down(), high.next_up()])
            }
            (None, Kind::Sign) if value > 0.0 => (1.0, [0.0, f64::INFINITY]),
            (None, Kind::Sign) => (value.signum(), [f64::NEG_INFINITY, 0.0]),
            (None, Kind::Whole) => (value.floor() + 0.5, [value.floor(), value.ceil()]),
        };
        let was_on_boundary = self.is_on_boundary();
        self.changes += u64::from(level.to_bits() != self.level.to_bits());
        (self.level, self.range, self.value) =
            (level, [low - self.slack, high + self.slack], value);
        self.observe(value);
        self.has_been_away = !(was_on_boundary || self.is_on_boundary());
    }

    fn nearest_boundary(&self, value: f64) -> f64 {
        match self.kind {
            Kind::Sign => 0.0,
            // Adding 0 turns -0 into 0.
            Kind::Whole => value.round() + 0.0,
        }
    }
}
