//! A student's answers, plots and model on one page. A saved copy shows it where no script runs.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bindery::chart::escape;
use bindery::exercise::{Attempt, Choice, Kind, Response, Step};
use bindery::number::exact;

use super::Plot;
use super::html::{self, element, plain};
use crate::project::Project;

/// A longer file is cut short here. The copy still holds all of it.
const MAX_SHOWN_BYTES: usize = 20_000;

/// The summary, as HTML.
pub fn summary(project: &Project) -> String {
    let (exercise, progress) = (project.exercise().unwrap_or_default(), &project.progress);
    let mut parts = Vec::new();
    if let (done, count @ 1..) = progress.count(&exercise) {
        parts.push(plain("p", &format!("{done} of {count} questions and tasks are done.")));
    }
    for step in exercise.questions_and_tasks() {
        parts.extend([plain("h3", &step.title), html::blocks(&step.text)]);
        let answer = progress.response(&step.title).and_then(|it| answer(step, it));
        let answer = answer.unwrap_or_else(|| plain("p", "No answer."));
        parts.push(format!("<div class=\"answer\">{answer}</div>"));
        parts.extend(project.plots.iter().filter(|plot| plot.title == step.title).map(image));
    }
    parts.extend([plain("h3", "The model as it was left"), model(&project.attempt())]);
    for plot in project.plots.iter().filter(|plot| exercise.task(&plot.title).is_none()) {
        parts.extend([plain("h3", &plot.title), image(plot)]);
    }
    parts.concat()
}

fn answer(step: &Step, response: &Response) -> Option<String> {
    match &step.kind {
        Kind::Choice(choices) => {
            let (first, last) = (response.first_pick(choices), response.last_pick(choices)?);
            let line = |label: &str, choice: &Choice| {
                element("p", &format!("{label} {}", html::text(&choice.text)))
            };
            let first = first.filter(|first| *first != last).map(|it| line("First picked:", it));
            Some(first.unwrap_or_default() + &line("Picked:", last))
        }
        Kind::Task(_) => {
            let outcome = if response.has_passed { "Passed, with:" } else { "Not passed. Tried:" };
            Some(plain("p", outcome) + &model(response.attempt.as_ref()?))
        }
        _ => (!response.written.trim().is_empty()).then(|| plain("p", &response.written)),
    }
}

fn model(attempt: &Attempt) -> String {
    let mut parts = Vec::new();
    for file in &attempt.files {
        let shown = &file.text[..file.text.floor_char_boundary(MAX_SHOWN_BYTES)];
        let rest = if shown.len() < file.text.len() { "\n…" } else { "" };
        parts.extend([plain("h4", &file.name), plain("pre", &format!("{shown}{rest}"))]);
    }
    for (name, value) in &attempt.parameters {
        parts.push(plain("p", &format!("Set under Parameters: {name} = {}", exact(*value))));
    }
    parts.concat()
}

/// A browser runs no script in an image, and lets it load nothing.
fn image(plot: &Plot) -> String {
    let (title, svg) = (escape(&plot.title), STANDARD.encode(&*plot.svg));
    format!("<img alt=\"Chart: {title}\" src=\"data:image/svg+xml;base64,{svg}\">")
}
