//! Exercises: reading them, checking their tasks, and the lessons of the course.

mod conditions;
mod format;
mod guards;
mod languages;
mod lessons;
mod progress;

use bindery::exercise::{self, Attempt, Outcome, Submission, Verdict};
use bindery::source::SourceFile;

const HEAD: &str = "---\nbindery exercise: 1\n---\n# Title\n";

/// At time t, `A` is binomial, with n trials that each succeed with a chance of exp(-k t).
const DECAY: &str = "%agent: A()\n%var: 'k' 0.5\n%var: 'n' 1000\n'decay' A() -> . @ 'k'\n\
                     %init: 'n' A()\n%obs: 'A' |A()|\n";

/// An exercise with one task, `T`, whose block has these lines.
fn task(lines: &str) -> String {
    format!("{HEAD}## T\n```check\n{lines}\n```\n")
}

/// The same, with a starting model.
fn task_from(name: &str, model: &str, lines: &str) -> String {
    format!("{}```file {name}\n{model}```\n", task(lines))
}

fn submit(exercise: &str, name: &str, model: &str, sliders: &[(&str, f64)]) -> Submission {
    let sliders = sliders.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    Submission::new(exercise, "T", Attempt::new(vec![SourceFile::new(name, model)], sliders))
}

#[track_caller]
fn verdict(submission: &Submission) -> Verdict {
    exercise::check(submission).unwrap().finish()
}

/// The verdict on a Kappa model.
#[track_caller]
fn judge(exercise: &str, model: &str) -> Verdict {
    verdict(&submit(exercise, "m.ka", model, &[]))
}

/// Asserts the outcome, and something that a message or a hint says.
#[track_caller]
fn assert_says(verdict: &Verdict, outcome: Outcome, words: &str) {
    let says =
        verdict.findings.iter().any(|it| it.message.contains(words) || it.hint.contains(words));
    assert!(verdict.outcome == outcome && says, "wanted {outcome:?} and `{words}`: {verdict:#?}");
}

/// The text with `old` replaced, which it must hold.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` in {text}");
    text.replacen(old, new, 1)
}
