//! The course: exercises that hold their own starting files.

/// One lesson of the course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lesson {
    /// The name of its file, such as `01-decay.md`. It does not change between releases.
    pub name: &'static str,
    /// Its text, for [`crate::parse`]. That gives its title, summary, time limit and files.
    pub text: &'static str,
}

macro_rules! lessons {
    ($($name:literal),* $(,)?) => {
        &[$(Lesson { name: $name, text: include_str!(concat!("../lessons/", $name)) }),*]
    };
}

/// The lessons, in the order in which to take them.
pub static LESSONS: &[Lesson] = lessons![
    "01-decay.md",
    "02-binding.md",
    "03-states.md",
    "04-enzymes.md",
    "05-noise.md",
    "06-negative-feedback.md",
    "07-positive-feedback.md",
    "08-polymers.md",
    "09-experiment.md",
    "10-fit.md",
];

/// A short exercise for a teacher to start from. Its task fits the model of a new Kappa project.
pub const TEMPLATE: &str = include_str!("../template.md");
