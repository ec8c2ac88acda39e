//! What a student has done in an exercise.
//!
//! A project stores this as its field `progress`. A student's saved copy is a handout of such a
//! project, so it needs no format of its own.

use bindery_base::source::SourceFile;
use serde::{Deserialize, Serialize};

use crate::exercise::{Choice, Exercise, Kind, Step};
use crate::verdict::Verdict;

/// A student's name and answers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    /// The name that the student gave when saving a copy.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub student: String,
    /// At most one for each step.
    pub responses: Vec<Response>,
}

/// What a student has done at one step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Response {
    /// The [title](Step::title) of the step.
    pub step: String,
    /// The [plain](crate::Text::plain) text of each choice that was picked, in the order of picking.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub picked: Vec<String>,
    /// A written answer.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub written: String,
    /// The model that last passed the task or, if none has, the one that was last checked. It is
    /// kept because later tasks change the model again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attempt: Option<Attempt>,
    /// Whether that model passed. It is only for showing progress: marking runs the model again.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_passed: bool,
}

/// A student's model at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Attempt {
    /// The files that are switched on.
    pub files: Vec<SourceFile>,
    /// The values that sliders have set. Those that the model lacks are ignored.
    pub parameters: Vec<(String, f64)>,
}

impl Attempt {
    /// These files, with these values in the place of those in their text.
    pub fn new(files: Vec<SourceFile>, parameters: Vec<(String, f64)>) -> Self {
        Self { files, parameters }
    }
}

impl Progress {
    /// Whether there is nothing to store.
    pub fn is_empty(&self) -> bool {
        self.student.is_empty() && self.responses.is_empty()
    }

    /// What has been done at the step with this title.
    pub fn response(&self, step: &str) -> Option<&Response> {
        self.responses.iter().find(|response| response.step == step)
    }

    /// Notes that the student picked a choice, which is given by its plain text.
    pub fn pick(&mut self, step: &str, choice: &str) {
        let picked = &mut self.response_mut(step).picked;
        // The first pick is the prediction and the last is the present one. Others matter less.
        if let Some(earlier) = picked.iter().skip(1).position(|known| known == choice) {
            picked.remove(earlier + 1);
        }
        if picked.last().is_none_or(|last| last != choice) {
            picked.push(choice.to_owned());
        }
    }

    /// Replaces a written answer.
    pub fn write(&mut self, step: &str, answer: &str) {
        answer.clone_into(&mut self.response_mut(step).written);
    }

    /// Notes the result of a check. A task that has been passed stays passed.
    pub fn record(&mut self, step: &str, attempt: Attempt, verdict: &Verdict) {
        let response = self.response_mut(step);
        if verdict.has_passed() || !response.has_passed {
            (response.attempt, response.has_passed) = (Some(attempt), verdict.has_passed());
        }
    }

    /// Whether a question has an answer, right or wrong, or a task has been passed. A step that is
    /// only for reading is always done.
    pub fn is_done(&self, step: &Step) -> bool {
        let response = self.response(&step.title);
        match &step.kind {
            Kind::Reading => true,
            Kind::Choice(choices) => response.is_some_and(|it| it.last_pick(choices).is_some()),
            Kind::Written => response.is_some_and(|it| !it.written.trim().is_empty()),
            Kind::Task(_) => response.is_some_and(|it| it.has_passed),
        }
    }

    /// How many of the questions and tasks are done, and how many there are.
    pub fn count(&self, exercise: &Exercise) -> (usize, usize) {
        let done = exercise.questions_and_tasks().filter(|step| self.is_done(step));
        (done.count(), exercise.questions_and_tasks().count())
    }

    fn response_mut(&mut self, step: &str) -> &mut Response {
        let index = self.responses.iter().position(|response| response.step == step);
        let index = index.unwrap_or_else(|| {
            self.responses.push(Response { step: step.to_owned(), ..Response::default() });
            self.responses.len() - 1
        });
        &mut self.responses[index]
    }
}

impl Response {
    /// The choice that was picked before any feedback was seen, if it is one of these.
    pub fn first_pick<'a>(&self, choices: &'a [Choice]) -> Option<&'a Choice> {
        find(choices, self.picked.first()?)
    }

    /// The choice that is picked at present, if it is one of these.
    pub fn last_pick<'a>(&self, choices: &'a [Choice]) -> Option<&'a Choice> {
        find(choices, self.picked.last()?)
    }
}

fn find<'a>(choices: &'a [Choice], text: &str) -> Option<&'a Choice> {
    choices.iter().find(|choice| choice.text.plain() == text)
}
