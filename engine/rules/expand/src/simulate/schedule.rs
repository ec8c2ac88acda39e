//! When each intervention is tried, and when it will act while nothing else happens.

use bindery_base::interval::Interval;
use bindery_base::sampler::rounding;
use bindery_network::jump::{Found, Moment, first_value};
use bindery_rules::Intervention;
use bindery_sim::directly_after;

use super::values::{Folded, Input, Values};

/// The most intervals that are tested in a search between events, and in one during a deadlock.
const MAX_QUICK_TESTS: u32 = 400;
const MAX_TESTS: u32 = 50_000;

/// The most searches for a multiple of an alarm's period at which its condition holds.
const MAX_ALARM_SEARCHES: u32 = 1000;

/// What makes an intervention due to be tried.
#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    /// The next alarm is this many periods from time 0.
    Alarm { period: f64, multiple: f64 },
    /// Between interventions, only the time changes its condition.
    Time,
    /// Between interventions, only the number of events does, if anything.
    Events,
    /// Any event may change its condition.
    State,
    /// It has fired and does not repeat.
    Never,
}

/// An intervention during a run.
pub struct Entry {
    pub trigger: Trigger,
    pub condition: Folded,
    /// Its condition reads the time, and it has no alarm.
    pub tests_time: bool,
    /// The instant at which it was last due, by its alarm or by the time in a deadlock.
    pub due_at: Option<u64>,
    /// When it will next act while no rule can fire, once that has been worked out.
    pub due: Option<Found>,
    /// The time or the number of events below which its condition is known not to hold.
    pub quiet_until: f64,
    /// The instant and the time of its last firing.
    pub last: Option<(u64, f64)>,
    /// The number of events before its last firing, and how many firings came after that many.
    pub without_event: (u64, u64),
    /// The number of events before a firing in the last step of a run, whose output is not written
    /// again if the run goes on.
    pub written_after: Option<u64>,
}

impl Entry {
    /// The entry for a run that starts at `time`, which is instant 0.
    pub fn new(
        source: &Intervention,
        values: &Values,
        constants: &[Option<f64>],
        time: f64,
    ) -> Self {
        let condition = values.fold(&source.condition, &[]);
        let alarm = source.alarm.as_ref().map(|alarm| alarm.timing(constants));
        let reads_only = |clock: Input| {
            condition.inputs.iter().all(|&it| it == clock || matches!(it, Input::Variable(_)))
        };
        let trigger = match alarm {
            Some((period, _)) => Trigger::Alarm {
                period,
                multiple: ((time + rounding(time)) / period).floor() + 1.0,
            },
            None if reads_only(Input::Events) => Trigger::Events,
            None if reads_only(Input::Time) => Trigger::Time,
            None => Trigger::State,
        };
        Self {
            trigger,
            tests_time: alarm.is_none() && condition.inputs.contains(&Input::Time),
            due: None,
            due_at: alarm.filter(|&(_, waits)| !waits).map(|_| 0),
            quiet_until: f64::NEG_INFINITY,
            last: None,
            without_event: (0, 0),
            written_after: None,
            condition,
        }
    }

    /// Whether it has no alarm and can still act.
    pub fn is_waiting(&self) -> bool {
        !matches!(self.trigger, Trigger::Alarm { .. } | Trigger::Never)
    }

    /// The time of its next alarm, or infinity.
    pub fn next_alarm(&self) -> f64 {
        match self.trigger {
            Trigger::Alarm { period, multiple } => period * multiple,
            _ => f64::INFINITY,
        }
    }

    /// Rings its alarm if that is due, or misses the time only by rounding.
    pub fn ring(&mut self, time: f64, instant: u64) {
        if let Trigger::Alarm { period, multiple } = &mut self.trigger
            && *period * *multiple <= time + rounding(time)
        {
            *multiple = (*multiple + 1.0).max(multiple.next_up());
            (self.due_at, self.due) = (Some(instant), None);
        }
    }

    /// Whether its condition is known not to hold up to this moment.
    pub fn is_quiet(&self, at: Moment<'_>) -> bool {
        match self.trigger {
            Trigger::Time => at.time < self.quiet_until,
            Trigger::Events => at.events < self.quiet_until,
            _ => false,
        }
    }

    /// Whether it acts if it is tried now. If not, it may work out how long it will stay quiet.
    pub fn acts(&mut self, values: &mut Values, at: Moment<'_>, instant: u64) -> bool {
        let has_fired = self.last.is_some_and(|last| last.0 == instant);
        if has_fired || self.trigger == Trigger::Never || self.is_quiet(at) {
            return false;
        }
        if values.evaluate(&self.condition, at) != 0.0 {
            return true;
        }
        if self.trigger == Trigger::Time {
            self.quiet_until = self.first_time(values, at, true, MAX_QUICK_TESTS).earliest();
        } else if self.trigger == Trigger::Events {
            let may_hold = |events: Interval| {
                let [from, to] =
                    [events.low.ceil(), events.high.floor()].map(|events| Moment { events, ..at });
                from.events <= to.events
                    && values.range(&self.condition, from, to).truth() != Some(false)
            };
            let found = first_value(at.events + 1.0, f64::MAX, MAX_QUICK_TESTS, may_hold);
            self.quiet_until = found.earliest();
        }
        false
    }

    /// The first time from a moment on at which the condition has the `wanted` value.
    fn first_time(&self, values: &mut Values, at: Moment<'_>, wanted: bool, tests: u32) -> Found {
        first_value(at.time, f64::MAX, tests, |times| {
            let [from, to] = [times.low, times.high].map(|time| Moment { time, ..at });
            values.range(&self.condition, from, to).truth() != Some(!wanted)
        })
    }

    /// When it will next act if only the time changes. A condition that holds now has been tried, so
    /// it must fail before it counts again.
    pub fn find_due(&self, values: &mut Values, at: Moment<'_>) -> Found {
        match self.trigger {
            Trigger::Alarm { period, mut multiple } => {
                for _ in 0..MAX_ALARM_SEARCHES {
                    let alarm = Moment { time: period * multiple, ..at };
                    if alarm.time.is_finite() && values.evaluate(&self.condition, alarm) != 0.0 {
                        return Found::At(alarm.time);
                    }
                    match self.first_time(values, alarm, true, MAX_TESTS) {
                        Found::At(time) => multiple = (time / period).floor().max(multiple + 1.0),
                        other => return other,
                    }
                }
                Found::NotBefore(period * multiple)
            }
            _ if self.tests_time && self.is_waiting() => {
                let time = self.last.map_or(at.time, |last| directly_after(last.1).max(at.time));
                match self.first_time(values, Moment { time, ..at }, false, MAX_TESTS) {
                    Found::At(time) => {
                        self.first_time(values, Moment { time, ..at }, true, MAX_TESTS)
                    }
                    other => other,
                }
            }
            _ => Found::Never,
        }
    }
}
