//! `bindery exercise`: a teacher's test of an exercise and of a model answer.

use std::path::{Path, PathBuf};
use std::slice;

use bindery::diagnostic::Diagnostic;
use bindery::exercise::{self, Attempt, Kind, Step, Submission, Verdict};
use bindery::source::SourceFile;

use crate::failure::{Failure, Outcome};
use crate::load::read_file;
use crate::marking::{Paper, copy, outcome_word};
use crate::{folder, report};

/// A model is also checked with these seeds, to see whether its verdict rests on luck.
const OTHER_SEEDS: [u64; 4] = [2, 3, 4, 5];

#[derive(clap::Args)]
pub struct Arguments {
    /// The exercise: a Markdown file, or a handout that holds one
    exercise: PathBuf,
    /// The files of a model that should pass the tasks
    answer: Vec<PathBuf>,
    /// Checks only this task, counted from 1
    #[arg(long, value_name = "N")]
    task: Option<usize>,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let paper = read_paper(&self.exercise)?;
        let answer = self.answer.iter().map(|path| read_file(path)).collect::<Outcome<Vec<_>>>()?;
        let is_task = |step: &&Step| matches!(step.kind, Kind::Task(_));
        let tasks: Vec<_> = (1..).zip(paper.exercise.steps.iter().filter(is_task)).collect();
        if let Some(number) = self.task.filter(|number| !(1..=tasks.len()).contains(number)) {
            let message = format!("there is no task {number}: the exercise has {}", tasks.len());
            return Err(Failure::new(message));
        }
        let mut misses = 0;
        for (number, step) in tasks.iter().filter(|it| self.task.is_none_or(|only| only == it.0)) {
            folder::print(&format!("{number}. {}\n", step.title))?;
            let warn = |message: &str, hint: &str| {
                let warning = Diagnostic::warning(step.span, message).hint(hint);
                report::show(&[warning], slice::from_ref(&paper.file));
            };
            if matches!(&step.kind, Kind::Task(task) if !task.has_guard()) {
                let hint = "add a `keep` or a `may change` line to its check";
                warn("a student can pass this task by changing what it takes as given", hint);
            }
            for (name, files) in [("starting model", &paper.exercise.files), ("answer", &answer)] {
                if files.is_empty() {
                    continue;
                }
                let (verdict, is_steady) = try_model(&paper, step, files)?;
                folder::print(&describe(name, &verdict))?;
                if !is_steady {
                    let message = format!("with other seeds, the {name} gets another verdict");
                    warn(&message, "widen the target, or raise `runs`");
                }
                match (name, verdict.has_passed()) {
                    ("answer", false) => misses += 1,
                    ("starting model", true) => {
                        warn("the starting model already passes this task", "ask for more");
                    }
                    _ => {}
                }
            }
        }
        if answer.is_empty() && !tasks.is_empty() {
            report::note(
                "to test that the tasks can be done, name a model answer after the exercise",
            );
        }
        match misses {
            0 => Ok(()),
            _ => Err(Failure::new(format!("the answer does not pass {misses} of the tasks"))),
        }
    }
}

/// Reads an exercise from Markdown or from a handout, and shows its mistakes.
pub fn read_paper(path: &Path) -> Outcome<Paper> {
    let refuse = |reason: &str| Failure::new(format!("cannot use {}: {reason}", path.display()));
    let file = if copy::is_html(path) {
        let project = copy::read(path).map_err(|(_, reason)| refuse(&reason))?;
        copy::exercise_of(&project).ok_or_else(|| refuse("it holds no exercise"))?
    } else {
        read_file(path)?
    };
    let parsed = exercise::parse(&file.text);
    let mut diagnostics = parsed.diagnostics;
    if !diagnostics.iter().any(Diagnostic::is_error) {
        // Starting a check finds the mistakes that take the starting model to see.
        for step in parsed.exercise.steps.iter().filter(|it| matches!(it.kind, Kind::Task(_))) {
            let submission = Submission::new(&file.text, &step.title, Attempt::default());
            let error = exercise::check(&submission).err();
            diagnostics.extend(error.filter(|error| !diagnostics.contains(error)));
        }
    }
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(Failure::shown(&diagnostics, &[file]));
    }
    report::show(&diagnostics, slice::from_ref(&file));
    Ok(Paper { file, exercise: parsed.exercise, is_lesson: false })
}

/// The verdict on a model, and whether other seeds agree with it.
fn try_model(paper: &Paper, step: &Step, files: &[SourceFile]) -> Outcome<(Verdict, bool)> {
    let attempt = Attempt::new(files.to_vec(), Vec::new());
    let submission = Submission::new(&paper.file.text, &step.title, attempt);
    let verdict = exercise::check(&submission)?.finish();
    let mut is_steady = true;
    for seed in OTHER_SEEDS {
        is_steady &=
            exercise::check_with_seed(&submission, seed)?.finish().outcome == verdict.outcome;
    }
    Ok((verdict, is_steady))
}

fn describe(name: &str, verdict: &Verdict) -> String {
    let mut text = format!("   {name}: {}\n", outcome_word(verdict.outcome));
    for finding in &verdict.findings {
        text +=
            &format!("     {} {}\n", if finding.is_met { "yes" } else { "no " }, finding.message);
        if !finding.hint.is_empty() {
            text += &format!("         Hint: {}\n", finding.hint);
        }
    }
    text
}
