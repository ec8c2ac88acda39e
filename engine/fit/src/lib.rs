//! Fitting, for any language. The `bindery` crate re-exports all of this as `bindery::fit`, so it
//! is public interface and may only grow.

#![warn(missing_docs)]

mod actions;
mod fit;
mod job;
mod objective;
mod problem;
mod report;
mod runner;
mod search;
mod settings;
mod shard;
mod solver;
mod statistics;
mod tables;
mod threads;
mod unknown;
mod wording;

pub use actions::{ActionProblem, Normalisation};
pub use fit::{Fit, Stage};
pub use job::{Candidate, Job, Update};
pub use objective::{Noise, Objective, Transform};
pub use problem::{Curve, Description, Measurement, Pending, Prediction, Problem, Series};
pub use report::{Effect, End, Estimate, Ranking, Report, Verdict};
pub use runner::{Rows, Runner};
pub use settings::Settings;
pub use shard::Shard;
pub use solver::{Solver, evaluate};
pub use tables::{Setup, TableProblem, problem};
pub use unknown::{Scale, Unknown};
