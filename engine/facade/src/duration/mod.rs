//! Chooses how long to run a model that does not say so.
//!
//! A trial run goes on without a limit, until its curves have settled, have shown some ten periods,
//! or have taken a few seconds to compute. A run with the same seed and the chosen limit then
//! follows the same trajectory, with evenly spaced rows.
//!
//! ```
//! use bindery::duration::{Reason, Search};
//! use bindery::source::SourceFile;
//!
//! let text = "%init: 1000 A()\nA() -> . @ 0.001\n%obs: 'A' |A()|\n";
//! let files = [SourceFile::new("decay.ka", text)];
//! let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
//!
//! let mut search = Search::start(compiled.model.unwrap(), &Default::default())?;
//! let choice = loop {
//!     if let Some(choice) = search.advance(0.0) {
//!         break choice;
//!     }
//! };
//! // A molecule lives for 1,000 units of time on average.
//! assert_eq!(choice.reason, Reason::Settles);
//! assert!((3000.0..=8000.0).contains(&choice.limit));
//! # Ok::<(), bindery::diagnostic::Diagnostic>(())
//! ```

mod course;

use std::fmt;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model, Run};
use bindery_base::number::significant;
use bindery_base::run::{Ending, Output, Progress, RunSettings, Sampling, Slice, Status};
use serde::{Deserialize, Serialize};

use self::course::Course;

/// The trial is measured in work and not in seconds, so that a seed gives one choice on every
/// machine. The clock only ends the trial of an unusually slow model.
const SLICE_WORK: u64 = 256;
const MAX_WORK: u64 = 3_000_000;
const MAX_SECONDS: f64 = 4.0;

/// Curves that seem to have settled are followed further, in case a slower process shows itself:
/// for this much work, and for between these multiples of the duration.
const CONFIRMING_WORK: u64 = 400_000;
const CONFIRMING_FACTORS: [f64; 2] = [4.0, 1000.0];

/// The duration for a model in which nothing happens.
const USUAL_DURATION: f64 = 10.0;

/// A run has at least this many rows, if its period is given.
const MIN_ROWS: f64 = 20.0;

/// A chosen duration is one of these times a power of ten.
const ROUND_NUMBERS: [f64; 10] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];

/// A time limit, and why it was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Choice {
    /// The time at which to end.
    pub limit: f64,
    /// What the trial showed.
    pub reason: Reason,
}

/// Why a duration was chosen. As text, it is a clause about the chosen time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reason {
    /// The curves stop changing, but for their noise.
    Settles,
    /// Most of the change is quick, and a far slower one follows.
    Slows,
    /// A curve repeats itself.
    Oscillates,
    /// The curves grow without an end in sight.
    Grows,
    /// The model stops the run, or the run fails.
    Ends,
    /// No curve changes.
    IsFlat,
    /// The curves were still changing when the trial had taken long enough.
    IsCostly,
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Settles => "the curves have settled by then",
            Self::Slows => "only much slower changes follow",
            Self::Oscillates => "that is about ten periods",
            Self::Grows => "the curves only go on growing",
            Self::Ends => "the run ends there",
            Self::IsFlat => "no curve changes",
            Self::IsCostly => "going further takes more than a few seconds",
        })
    }
}

/// A trial run in progress.
pub struct Search {
    run: Box<dyn Run>,
    course: Course,
    /// The last time at which the text makes something happen, counted from the start.
    scheduled: f64,
    /// The distance between the rows of the real run, or 0 if that is automatic.
    period: f64,
    work: u64,
    /// The clock at the first event.
    started_at: Option<f64>,
    /// The number of rows at which the curves are next looked at.
    next_look: usize,
}

impl Search {
    /// Starts the trial for a run with these settings. Their limit is ignored.
    pub fn start(model: Arc<dyn Model>, settings: &RunSettings) -> Result<Self, Diagnostic> {
        let trial =
            RunSettings { limit: None, sampling: Sampling::Automatic, ..settings.unattended() };
        let scheduled = model.scheduled_times(&trial).into_iter().fold(0.0, f64::max);
        let run = model.start(&trial)?;
        let course = Course::new(&run.columns(), run.progress().time);
        let period = if let Sampling::Time(period) = settings.sampling { period } else { 0.0 };
        let scheduled = (scheduled - course.start).max(0.0);
        Ok(Self { run, course, scheduled, period, work: 0, started_at: None, next_look: 500 })
    }

    /// How far the trial has got.
    pub fn progress(&self) -> Progress {
        self.run.progress()
    }

    /// Does a little more of the trial, and gives the choice once there is one. `clock_seconds`
    /// counts from any fixed moment. With a clock that stands still, the choice depends on nothing
    /// but the model and the settings.
    pub fn advance(&mut self, clock_seconds: f64) -> Option<Choice> {
        let seconds = clock_seconds - self.started_at.unwrap_or(clock_seconds);
        let mut output = Output::default();
        let status =
            self.run.advance(Slice { work: SLICE_WORK, clock_seconds: seconds }, &mut output);
        self.course.append(&output.rows);
        match status {
            Status::Loading(_) => return None,
            Status::Running | Status::Paused => {}
            Status::Finished(Ending::Deadlock) => return Some(self.after_deadlock()),
            Status::Finished(_) => return Some(self.at_end()),
            Status::Failed(_) => return Some(self.growth().unwrap_or_else(|| self.at_end())),
        }
        self.started_at.get_or_insert(clock_seconds);
        self.work += SLICE_WORK;
        if self.work >= MAX_WORK || seconds >= MAX_SECONDS || self.course.is_full() {
            return Some(self.best_so_far());
        }
        if self.course.len() < self.next_look {
            return None;
        }
        self.next_look = self.course.len() + 250;
        self.confirmed()
    }

    /// The choice from what the trial has shown so far.
    pub fn best_so_far(&self) -> Choice {
        let reached = self.reached();
        let seen = self.course.oscillation().map(|duration| (duration, Reason::Oscillates));
        let seen = seen.or_else(|| Some((self.course.settling()?, Reason::Settles)));
        match seen {
            // A stimulus that is out of reach is at least approached.
            Some((duration, reason)) if self.covering(duration) <= reached => {
                self.rounded_up(self.covering(duration), reason)
            }
            _ if self.course.is_flat() && self.course.is_full() => self.flat(),
            _ => self.growth().unwrap_or_else(|| {
                let duration = if reached > 0.0 { round(reached, false) } else { USUAL_DURATION };
                self.choice(duration, Reason::IsCostly)
            }),
        }
    }

    /// The choice, if more of the trial is unlikely to change it.
    fn confirmed(&self) -> Option<Choice> {
        let reached = self.course.duration();
        if reached < 2.0 * self.scheduled {
            return None;
        }
        if let Some(duration) = self.course.oscillation() {
            return Some(self.rounded_up(self.covering(duration), Reason::Oscillates));
        }
        let duration = self.covering(self.course.settling()?);
        let factor = CONFIRMING_FACTORS[usize::from(self.work < CONFIRMING_WORK)];
        (reached >= factor * duration).then(|| self.rounded_up(duration, Reason::Settles))
    }

    fn after_deadlock(&self) -> Choice {
        let duration = self.course.last_change().or(Some(self.reached()).filter(|it| *it > 0.0));
        match duration {
            Some(_) if self.course.is_flat() && self.run.progress().events == 0 => self.flat(),
            Some(duration) => self.rounded_up(self.covering(duration), Reason::Settles),
            None => self.flat(),
        }
    }

    fn at_end(&self) -> Choice {
        let reached = self.reached();
        self.rounded_up(if reached > 0.0 { reached } else { USUAL_DURATION }, Reason::Ends)
    }

    fn flat(&self) -> Choice {
        self.rounded_up(self.covering(USUAL_DURATION), Reason::IsFlat)
    }

    fn growth(&self) -> Option<Choice> {
        let duration = self.covering(self.course.growth(USUAL_DURATION)?);
        (duration < self.reached()).then(|| self.choice(round(duration, false), Reason::Grows))
    }

    /// The duration of the trial so far.
    fn reached(&self) -> f64 {
        let duration = self.run.progress().time - self.course.start;
        if duration.is_finite() { duration.max(0.0) } else { self.course.duration() }
    }

    /// A duration that also shows what the text schedules, and has enough rows.
    fn covering(&self, duration: f64) -> f64 {
        duration.max(1.25 * self.scheduled).max(MIN_ROWS * self.period)
    }

    fn rounded_up(&self, duration: f64, reason: Reason) -> Choice {
        let quick =
            (reason == Reason::Settles).then(|| self.course.quick_phase(duration)).flatten();
        match quick.map(|quick| self.covering(quick)).filter(|quick| *quick < duration) {
            Some(quick) => self.choice(round(quick, true), Reason::Slows),
            None => self.choice(round(duration, true), reason),
        }
    }

    fn choice(&self, duration: f64, reason: Reason) -> Choice {
        let limit = self.course.start + duration;
        Choice { limit: significant(limit, 12).parse().unwrap_or(limit), reason }
    }
}

/// The nearest round number above or below a positive one.
fn round(value: f64, is_up: bool) -> f64 {
    let power = libm::exp10(libm::log10(value.clamp(1e-300, 1e300)).floor());
    let mut candidates = ROUND_NUMBERS.iter().chain(&[10.0]).map(|number| number * power);
    let found = match is_up {
        true => candidates.find(|candidate| *candidate >= value * (1.0 - 1e-9)),
        false => candidates.rfind(|candidate| *candidate <= value * (1.0 + 1e-9)),
    };
    found.unwrap_or(power)
}
