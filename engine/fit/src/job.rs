//! The messages between a [`crate::Fit`] and those who work for it.

use bindery_base::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::problem::{Curve, Prediction};
use crate::report::End;
use crate::settings::Settings;

/// A part of a fit that needs nothing but the problem. Its result is the same wherever it is done.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub(crate) step: Step,
    /// Where it begins.
    pub(crate) values: Vec<f64>,
    pub(crate) seed: u64,
    pub(crate) calibration: Calibration,
    /// How much the objective of the best fit differs between seeds.
    pub(crate) noise: f64,
}

impl Job {
    /// A job that only scores these values of the unknowns, and draws their curves. It belongs to
    /// no fit: read its result from [`Update::best`] or [`Update::failure`].
    pub fn evaluation(values: Vec<f64>, settings: &Settings) -> Self {
        let Settings { seed, runs, work_limit, .. } = *settings;
        let calibration = Calibration { runs, work_limit, is_stepwise: Vec::new() };
        Self { step: Step::Evaluation, values, seed, calibration, noise: 0.0 }
    }
}

/// Which job of a fit it is. A *round* is one refinement of the best fit, with its profiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Step {
    Evaluation,
    /// An evaluation that also finds the [`Calibration`].
    Survey,
    Start(u32),
    Refinement {
        round: u32,
    },
    Profile {
        round: u32,
        unknown: usize,
        is_upward: bool,
    },
    /// The effects of one constant. The unknowns come first, then the other constants.
    Effects(usize),
}

/// What the first simulations have shown of a problem.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Calibration {
    pub runs: Option<u32>,
    pub work_limit: Option<u64>,
    /// For each unknown, whether the model rounds it, so that a small change has no effect.
    pub is_stepwise: Vec<bool>,
}

/// Values of the unknowns, and how well they fit. Every number in it is finite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// One for each unknown.
    pub values: Vec<f64>,
    /// The misfit.
    pub objective: f64,
    /// What the model gives for each measurement.
    pub prediction: Prediction,
    /// Each measurement less its prediction, on the scale of its transform and divided by its
    /// deviation.
    pub residuals: Vec<f64>,
}

impl Candidate {
    /// The sum of the squared residuals.
    pub fn chi_square(&self) -> f64 {
        self.residuals.iter().map(|residual| residual * residual).sum()
    }
}

/// How far a job has got.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Update {
    pub(crate) step: Step,
    /// Counted from the beginning of the job.
    pub(crate) tally: Tally,
    pub(crate) best: Option<Candidate>,
    /// The curves of a candidate, with its objective.
    pub(crate) curves: Option<(f64, Vec<Curve>)>,
    pub(crate) outcome: Option<Outcome>,
}

impl Update {
    /// Whether the job has ended.
    pub fn is_last(&self) -> bool {
        self.outcome.is_some()
    }

    /// The job's best values, if they are new since the last update or this is the last.
    pub fn best(&self) -> Option<&Candidate> {
        self.best.as_ref()
    }

    /// The curves that have been drawn since the last update.
    pub fn curves(&self) -> Option<&[Curve]> {
        self.curves.as_ref().map(|(_, curves)| &curves[..])
    }

    /// Why the first of the job's failed simulations failed.
    pub fn failure(&self) -> Option<&Diagnostic> {
        self.tally.reason.as_ref()
    }
}

/// What simulating has cost. An ensemble, or all the experiments of a problem, are one simulation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub simulations: u64,
    pub failures: u64,
    pub reason: Option<Diagnostic>,
    pub work: u64,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.simulations += other.simulations;
        self.failures += other.failures;
        self.work += other.work;
        self.reason = self.reason.take().or_else(|| other.reason.clone());
    }
}

/// The result of a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Outcome {
    /// The simulations that it needed have failed.
    Failed,
    Surveyed {
        objective: Option<f64>,
        calibration: Calibration,
    },
    Found(Minimum),
    Profiled(Side),
    /// The effect on each observable, where it has one.
    Effects(Vec<Option<f64>>),
}

/// Where a search has ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Minimum {
    pub values: Vec<f64>,
    pub objective: f64,
    /// The standard deviation of the objective between seeds, if a refinement has measured it.
    pub noise: f64,
}

/// The profile of one unknown, on one side of its best value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Side {
    /// Values of the unknown, each with the best objective that the others can reach.
    pub points: Vec<(f64, f64)>,
    pub end: End,
    /// A fit that is clearly better than the one from which the profile set out.
    pub better: Option<Minimum>,
}
