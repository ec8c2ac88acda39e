//! What the driver asks of a simulator, and what the simulator answers.

/// Where a simulator must halt: at the next row or at the limit, whichever comes first.
///
/// A time that does not apply is infinite, and a count that does not apply is `u64::MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The time of the next row. It can lie past the time limit, but only by a rounding error or
    /// because the run starts there.
    pub row_time: f64,
    /// The number of events after which the next row is due.
    pub row_event: u64,
    /// The time at which the run ends.
    pub time_limit: f64,
    /// The number of events after which the run ends.
    pub event_limit: u64,
}

impl Goal {
    /// The time to move to: that of the next row, or the time limit if no row is left.
    #[inline]
    pub fn time(&self) -> f64 {
        if self.row_time.is_finite() { self.row_time } else { self.time_limit }
    }

    /// The number of events at which to halt.
    #[inline]
    pub fn events(&self) -> u64 {
        self.row_event.min(self.event_limit)
    }

    /// Why a simulator must halt in its present state, at this time and count of events.
    #[inline]
    pub fn halt_at(&self, time: f64, events: u64) -> Option<Halt> {
        if time >= self.row_time || events >= self.row_event {
            Some(Halt::Row { until: time })
        } else {
            (events >= self.event_limit).then_some(Halt::Limit)
        }
    }

    /// Why a simulator must halt before its next event, whose time is infinite if there is none.
    ///
    /// A row shows the state before an event at its own time. An event at the time limit happens.
    #[inline]
    pub fn halt_before(&self, next_event: f64) -> Option<Halt> {
        if next_event < self.row_time && next_event <= self.time_limit {
            None
        } else if next_event.is_infinite() {
            Some(Halt::Deadlock)
        } else {
            Some(if self.row_time.is_finite() {
                Halt::Row { until: next_event }
            } else {
                Halt::Limit
            })
        }
    }
}

/// Why a simulator has returned to the driver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    /// The goal's row is due.
    Row {
        /// Later rows up to this time show the same state, so they are written at once.
        until: f64,
    },
    /// The goal's limit is reached, and no row is due before it.
    Limit,
    /// The state will never change again, so it is also the state of every later row.
    Deadlock,
    /// The work of the slice is spent.
    OutOfWork,
    /// The work is spent, and this fraction of the initial state is built.
    Loading(f64),
    /// The model or a pause condition asks for a pause.
    Paused,
    /// The model has ended the run.
    Stopped,
}

/// What is left of the work of a slice, in the units of [`crate::run::Slice::work`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Work(u64);

impl Work {
    /// A budget of this many units.
    pub fn new(units: u64) -> Self {
        Self(units)
    }

    /// Takes a cost from the budget, which does not go below 0.
    #[inline(always)]
    pub fn spend(&mut self, cost: u64) {
        self.0 = self.0.saturating_sub(cost);
    }

    /// The units that are left.
    #[inline(always)]
    pub fn left(self) -> u64 {
        self.0
    }

    /// Whether nothing is left.
    #[inline(always)]
    pub fn is_spent(self) -> bool {
        self.0 == 0
    }
}
