//! Exercises: their format, the check of their tasks, and the lessons of the course.
//!
//! The page's own thread reads exercises, so this crate knows no language. A check is handed one.

#![warn(missing_docs)]

mod check;
mod exercise;
mod lessons;
mod progress;
mod read;
mod task;
mod verdict;

pub use check::{Check, Compiler, SEED, Source};
pub use exercise::{Block, Choice, Exercise, Kind, Step, Style, Text};
pub use lessons::{LESSONS, Lesson, TEMPLATE};
pub use progress::{Attempt, Progress, Response};
pub use read::{Parsed, is_exercise, parse};
pub use task::Task;
pub use verdict::{Finding, Outcome, Submission, Verdict};
