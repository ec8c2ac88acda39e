//! Hands out the jobs of a fit and collects their results. It never simulates.
//!
//! What is handed out next depends only on the results of jobs that have ended, taken in the order
//! of their numbers. So the report does not depend on the number of workers or on their speed.

use std::collections::BTreeMap;
use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::job::{Candidate, Job, Minimum, Outcome, Side, Step, Tally, Update};
use crate::problem::{Curve, Description};
use crate::settings::Settings;

/// A profile can come upon a better fit, which is then refined and profiled. This is the last such
/// round, counted from 0.
pub(crate) const LAST_ROUND: u32 = 3;

/// Without a given number, a fit has at least and at most so many starts.
const AUTOMATIC_STARTS: [u32; 2] = [8, 1000];

/// Starts that agree are enough once there are so many, or they have taken this work, which is
/// roughly ten seconds of one core.
const USUAL_STARTS: usize = 100;
const USUAL_WORK: u64 = 500_000_000;

/// After this work, or so many starts that all failed, there are no more.
const MAX_WORK: u64 = 5 * USUAL_WORK;
const FUTILE_STARTS: usize = 20;

/// What a fit is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stage {
    /// It scores the present values.
    Scoring,
    /// It searches from many starts.
    Searching,
    /// It improves the best start with finer tolerances.
    Refining,
    /// It finds the intervals.
    Profiling,
    /// It ranks the constants.
    Ranking,
    /// Nothing is left to do.
    Done,
}

impl Stage {
    /// A few words for a status line.
    pub fn label(self) -> &'static str {
        match self {
            Self::Scoring => "Scoring the present values",
            Self::Searching => "Searching",
            Self::Refining => "Refining the best fit",
            Self::Profiling => "Finding intervals",
            Self::Ranking => "Ranking the constants",
            Self::Done => "Finished",
        }
    }
}

/// What is known of a job that has been handed out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub tally: Tally,
    pub outcome: Option<Outcome>,
}

impl Record {
    fn minimum(&self) -> Option<&Minimum> {
        match &self.outcome {
            Some(Outcome::Found(minimum)) => Some(minimum),
            _ => None,
        }
    }
}

/// A fit in progress.
///
/// [`Fit::run`] does it on threads. With workers of another kind, give each idle one
/// [`Fit::next_job`], and pass its updates to [`Fit::record`]. To stop, stop asking: [`Fit::report`]
/// works at any time.
#[derive(Clone, Debug)]
pub struct Fit {
    pub(crate) description: Description,
    pub(crate) settings: Settings,
    /// The starts that are to be done. The end comes down once enough of them agree.
    pub(crate) starts: Range<u32>,
    /// Which part of how many it is, if it is a shard.
    pub(crate) part: Option<(u32, u32)>,
    pub(crate) records: BTreeMap<Step, Record>,
    pub(crate) stage: Stage,
    pub(crate) round: u32,
    pub(crate) best: Option<Candidate>,
    pub(crate) curves: Option<(f64, Vec<Curve>)>,
    /// Where the jobs of this stage begin, after the starts.
    origin: Option<Minimum>,
    /// The jobs of this stage that have not been handed out, last first.
    waiting: Vec<Step>,
    /// The number of jobs of this stage that have ended, and all before them too.
    settled: usize,
    /// All the jobs of this stage.
    steps: Vec<Step>,
}

impl Fit {
    /// A fit that has not begun.
    pub fn new(description: Description, settings: Settings) -> Result<Self, Diagnostic> {
        description.check()?;
        settings.check(&description)?;
        let first = if settings.searches { Step::Survey } else { Step::Evaluation };
        Ok(Self {
            starts: 0..settings.starts.unwrap_or(AUTOMATIC_STARTS[1]),
            description,
            settings,
            part: None,
            records: BTreeMap::new(),
            stage: Stage::Scoring,
            round: 0,
            best: None,
            curves: None,
            origin: None,
            waiting: vec![first],
            settled: 0,
            steps: vec![first],
        })
    }

    /// The problem.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// How it is searched.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What it is busy with.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Whether nothing is left to do.
    pub fn is_done(&self) -> bool {
        self.stage == Stage::Done
    }

    /// The best values so far.
    pub fn best(&self) -> Option<&Candidate> {
        self.best.as_ref()
    }

    /// The objective of the best curves so far, or the greatest number if there are none.
    pub fn drawn_objective(&self) -> f64 {
        self.curves.as_ref().map_or(f64::MAX, |(objective, _)| *objective)
    }

    /// A job for an idle worker. If there is none and the fit is not done, ask again after the next
    /// job has ended.
    pub fn next_job(&mut self) -> Option<Job> {
        let step = self.waiting.pop()?;
        self.records.insert(step, Record::default());
        let values = match (step, &self.origin) {
            (Step::Start(start), _) => self.settings.start_values(&self.description, start),
            (_, Some(origin)) => origin.values.clone(),
            (_, None) => self.description.present_values(),
        };
        let mut job = Job { step, ..Job::evaluation(values, &self.settings) };
        if let Some(Outcome::Surveyed { calibration, .. }) = self.survey() {
            job.calibration = calibration.clone();
        }
        job.noise = self.origin.as_ref().map_or(0.0, |origin| origin.noise);
        Some(job)
    }

    /// Takes in an update, and says whether its job is to go on. If not, the worker is idle.
    pub fn record(&mut self, update: Update) -> bool {
        let Update { step, tally, best, curves, outcome } = update;
        let Some(record) = self.records.get_mut(&step).filter(|it| it.outcome.is_none()) else {
            return false;
        };
        let goes_on = outcome.is_none();
        // Refined values replace all others, whose objectives come from coarser simulations.
        let replaces =
            matches!((step, &outcome), (Step::Refinement { .. }, Some(Outcome::Found(_))));
        *record = Record { tally, outcome };
        let lowest = self.best.as_ref().map_or(f64::INFINITY, |best| best.objective);
        if let Some(best) = best.filter(|best| replaces || best.objective < lowest) {
            self.best = Some(best);
        }
        if replaces || curves.as_ref().is_some_and(|it| it.0 < self.drawn_objective()) {
            self.curves = curves;
        }
        if !goes_on {
            self.move_on();
        }
        goes_on
    }

    /// Goes to the next stage for as long as all the jobs of the present one have ended.
    fn move_on(&mut self) {
        while !self.is_done() {
            while self.steps.get(self.settled).is_some_and(|&step| self.outcome(step).is_some()) {
                self.settled += 1;
                if self.stage == Stage::Searching && self.has_enough_starts() {
                    self.starts.end = self.settled as u32;
                    for step in self.steps.split_off(self.settled) {
                        self.records.remove(&step);
                    }
                }
            }
            if self.settled < self.steps.len() {
                return;
            }
            self.stage = self.next_stage();
            (self.steps, self.settled) = (self.steps_of_stage(), 0);
            let is_new = |step: &Step| !self.records.contains_key(step);
            self.waiting = self.steps.iter().rev().copied().filter(is_new).collect();
        }
    }

    fn next_stage(&mut self) -> Stage {
        let lowest = |found: Vec<&Minimum>| {
            found
                .into_iter()
                .min_by(|left, right| left.objective.total_cmp(&right.objective))
                .cloned()
        };
        match self.stage {
            Stage::Scoring if self.settings.searches => Stage::Searching,
            Stage::Scoring if self.best.is_some() => Stage::Ranking,
            Stage::Searching if self.part.is_none() => {
                self.origin = lowest(self.minima().collect());
                if self.origin.is_some() { Stage::Refining } else { Stage::Done }
            }
            Stage::Refining => {
                self.origin = self.refined().cloned();
                if self.origin.is_some() { Stage::Profiling } else { Stage::Done }
            }
            Stage::Profiling => {
                let sides = self.steps.iter().filter_map(|&step| self.side(step));
                match lowest(sides.filter_map(|side| side.better.as_ref()).collect()) {
                    Some(better) if self.round < LAST_ROUND => {
                        (self.origin, self.round) = (Some(better), self.round + 1);
                        Stage::Refining
                    }
                    _ => Stage::Ranking,
                }
            }
            _ => Stage::Done,
        }
    }

    fn steps_of_stage(&self) -> Vec<Step> {
        let (Description { unknowns, other_constants, .. }, round) =
            (&self.description, self.round);
        match self.stage {
            Stage::Searching => self.starts.clone().map(Step::Start).collect(),
            Stage::Refining => vec![Step::Refinement { round }],
            Stage::Profiling if self.settings.finds_intervals && self.threshold().is_some() => {
                (0..unknowns.len()).flat_map(|unknown| self.profile_steps(unknown)).collect()
            }
            Stage::Ranking if self.settings.ranks => {
                let is_ranked =
                    |&index: &usize| unknowns.get(index).is_none_or(|it| it.is_simulated);
                let constants = 0..unknowns.len() + other_constants.len();
                constants.filter(is_ranked).map(Step::Effects).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether the settled starts are enough. Several must agree with the best, and few may have ended
    /// where no other has: the share of those estimates the chance that a further start finds
    /// something new.
    fn has_enough_starts(&self) -> bool {
        if self.settings.starts.is_some() || self.settled < AUTOMATIC_STARTS[0] as usize {
            return false;
        }
        let records = self.start_records().take(self.settled);
        let work: u64 = records.map(|record| record.tally.work).sum();
        if self.description.is_stochastic || work >= MAX_WORK {
            return true;
        }
        let records = self.start_records().take(self.settled);
        let mut objectives: Vec<f64> =
            records.filter_map(|it| Some(it.minimum()?.objective)).collect();
        objectives.sort_by(f64::total_cmp);
        let Some(&lowest) = objectives.first() else { return self.settled >= FUTILE_STARTS };
        let agree = |lower: &f64, higher: &f64| higher - lower <= self.agreement(*lower);
        let agreeing = objectives.iter().filter(|objective| agree(&lowest, objective)).count();
        let alone = objectives.chunk_by(agree).filter(|group| group.len() == 1).count();
        agreeing >= 3
            && 4 * alone <= self.settled
            && (self.settled >= USUAL_STARTS || work >= USUAL_WORK)
    }

    /// How far above the best objective a start still agrees with it.
    pub(crate) fn agreement(&self, best: f64) -> f64 {
        let noise = self.refined().map_or(0.0, |refined| refined.noise);
        let share = if self.description.is_stochastic { 1.0 } else { 0.2 };
        (share * self.description.unit(best)).max(1e-5 * best.abs()) + 3.0 * noise
    }

    /// The objective at the ends of the intervals.
    pub(crate) fn threshold(&self) -> Option<f64> {
        let refined = self.refined()?;
        self.description.threshold(refined.objective, refined.noise)
    }

    pub(crate) fn outcome(&self, step: Step) -> Option<&Outcome> {
        self.records.get(&step)?.outcome.as_ref()
    }

    pub(crate) fn survey(&self) -> Option<&Outcome> {
        self.outcome(Step::Survey).or(self.outcome(Step::Evaluation))
    }

    /// The records of the starts that have been handed out, in order.
    pub(crate) fn start_records(&self) -> impl Iterator<Item = &Record> {
        self.records.range(Step::Start(0)..=Step::Start(u32::MAX)).map(|(_, record)| record)
    }

    /// Where the starts have ended, in order.
    pub(crate) fn minima(&self) -> impl Iterator<Item = &Minimum> {
        self.start_records().filter_map(Record::minimum)
    }

    pub(crate) fn refined(&self) -> Option<&Minimum> {
        self.records.get(&Step::Refinement { round: self.round })?.minimum()
    }

    /// The jobs for the lower and the upper side of an unknown's profile.
    pub(crate) fn profile_steps(&self, unknown: usize) -> [Step; 2] {
        [false, true].map(|is_upward| Step::Profile { round: self.round, unknown, is_upward })
    }

    pub(crate) fn side(&self, step: Step) -> Option<&Side> {
        match self.outcome(step)? {
            Outcome::Profiled(side) => Some(side),
            _ => None,
        }
    }

    /// The number of jobs of this stage that have ended, and of all its jobs if that is known.
    pub(crate) fn progress(&self) -> (usize, Option<usize>) {
        let ended = self.steps.iter().filter(|&&step| self.outcome(step).is_some()).count();
        let is_open = self.stage == Stage::Searching && self.settings.starts.is_none();
        match is_open {
            true => (ended, self.description.is_stochastic.then_some(AUTOMATIC_STARTS[0] as usize)),
            false => (ended, Some(self.steps.len())),
        }
    }
}
