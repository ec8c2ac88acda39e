//! Exercises: text, questions, and tasks that check themselves by running a student's model.
//!
//! An exercise is one Markdown file. [`parse`] reads it as plain data, and [`check`] judges a model.
//!
//! ```
//! use bindery::exercise::{Attempt, Submission, check};
//! use bindery::source::SourceFile;
//!
//! let exercise = "---\nbindery exercise: 1\n---\n# Decay\n## Halve it\n\
//!                 ~~~check\nexpect: A at time 1 is within 10% of 500\n~~~\n";
//! let text = "%agent: A()\n%init: 1000 A()\nA() -> . @ 0.7\n%obs: 'A' |A()|\n";
//! let attempt = Attempt::new(vec![SourceFile::new("decay.ka", text)], Vec::new());
//! assert!(check(&Submission::new(exercise, "Halve it", attempt))?.finish().has_passed());
//! # Ok::<(), bindery::diagnostic::Diagnostic>(())
//! ```

pub use bindery_course::{
    Attempt, Block, Check, Choice, Exercise, Finding, Kind, LESSONS, Lesson, Outcome, Parsed,
    Progress, Response, Step, Style, Submission, TEMPLATE, Task, Text, Verdict, is_exercise, parse,
};
#[cfg(feature = "languages")]
pub use checking::{check, check_with_seed};

#[cfg(feature = "languages")]
mod checking {
    use bindery_base::diagnostic::Diagnostic;
    use bindery_base::source::SourceFile;
    use bindery_course::{Check, SEED, Source, Submission};

    use crate::registry;

    /// Starts to check a model against a task. It fails only for a mistake in the exercise, at which
    /// the error's span points. A mistake in the model gives a verdict.
    pub fn check(submission: &Submission) -> Result<Check, Diagnostic> {
        check_with_seed(submission, SEED)
    }

    /// Like [`check`], with other random numbers. It shows whether a verdict rests on luck.
    pub fn check_with_seed(submission: &Submission, seed: u64) -> Result<Check, Diagnostic> {
        Check::new(submission, compile, seed)
    }

    fn compile(files: &[SourceFile]) -> Option<Source> {
        let is_model = |file: &&SourceFile| {
            !bindery_data::is_table(file) && !bindery_query::is_query_file(&file.name)
        };
        let files: Vec<SourceFile> = files.iter().filter(is_model).cloned().collect();
        let language = registry::for_file(files.first()?);
        let compiled = registry::compile(language, &files, &Default::default());
        Some(Source { files, language, compiled })
    }
}
