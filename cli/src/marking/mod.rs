//! Marks students' saved copies. Every task is checked again, whatever verdict a copy holds.

pub mod copy;
mod editions;
pub mod table;

use std::path::Path;

use bindery::diagnostic::{Diagnostic, sentence};
use bindery::exercise::{self, Attempt, Exercise, Kind, Outcome, Response, Step, Submission};
use bindery::source::SourceFile;
use bindery_app_model::project::Project;

/// An exercise without errors, and its text.
#[derive(Clone)]
pub struct Paper {
    pub file: SourceFile,
    pub exercise: Exercise,
    /// It is one of Bindery's lessons, so a copy may hold an earlier edition of it.
    pub is_lesson: bool,
}

impl Paper {
    pub fn new(file: SourceFile) -> Result<Self, Diagnostic> {
        Ok(Self { exercise: exercise::parse(&file.text).checked()?, file, is_lesson: false })
    }
}

/// What became of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    Marked,
    /// It holds no work.
    Blank,
    /// It is for none of the teacher's exercises.
    OtherExercise,
    NoExercise,
    #[default]
    Damaged,
    NotACopy,
}

/// The result for one file.
#[derive(Default)]
pub struct Row {
    pub file: String,
    pub student: String,
    /// The title of the exercise.
    pub exercise: String,
    pub status: Status,
    /// Sentences for the teacher.
    pub remarks: Vec<String>,
    /// The text of the exercise that the copy holds.
    pub own_text: String,
    pub answers: Vec<Answer>,
}

/// The result for one question or task.
pub struct Answer {
    pub step: String,
    pub is_task: bool,
    /// Nothing for a poll or a written answer.
    pub is_right: Option<bool>,
    pub text: String,
}

/// Marks the copy at `path` against the paper of its title. With no papers, it is marked against
/// the exercise that it holds.
pub fn mark(path: &Path, papers: &[Paper]) -> Row {
    let mut row = Row { file: path.to_string_lossy().into_owned(), ..Row::default() };
    let marked = copy::read(path).and_then(|project| row.fill(&project, papers));
    row.status = marked.map_or_else(
        |(status, reason)| {
            row.remarks.insert(0, sentence(&reason));
            row.answers.clear();
            status
        },
        |()| Status::Marked,
    );
    row
}

/// Why a file gets no marks.
pub type Refusal = (Status, String);

impl Row {
    fn fill(&mut self, project: &Project, papers: &[Paper]) -> Result<(), Refusal> {
        let progress = &project.progress;
        self.student = progress.student.trim().to_owned();
        let paper = self.choose_paper(project, papers)?;
        let last = project.attempt();
        for step in paper.exercise.questions_and_tasks() {
            let response = progress.response(&step.title);
            self.answers.push(answer(&paper, step, response, &last).map_err(damaged_exercise)?);
        }
        let is_known =
            |it: &&Response| paper.exercise.steps.iter().any(|step| step.title == it.step);
        for response in progress.responses.iter().filter(|it| !is_known(it)) {
            self.remarks.push(format!("It answers \"{}\", which is not a step.", response.step));
        }
        if progress.responses.is_empty() && !self.answers.iter().any(|it| it.is_right == Some(true))
        {
            let reason = match self.student.is_empty() {
                true => "this is the handout itself; ask for the file from Save my copy",
                false => "it holds no answers, and its model passes no task",
            };
            return Err((Status::Blank, reason.to_owned()));
        }
        Ok(())
    }

    fn choose_paper(&mut self, project: &Project, papers: &[Paper]) -> Result<Paper, Refusal> {
        let own = copy::exercise_of(project);
        if let Some(own) = &own {
            self.exercise = exercise::parse(&own.text).exercise.title;
            self.own_text = own.text.trim().to_owned();
        }
        let paper = match (papers, own) {
            ([only], _) if self.exercise.is_empty() => only,
            (_, None) => {
                return Err((
                    Status::NoExercise,
                    "its project holds nothing to mark it against".to_owned(),
                ));
            }
            ([], Some(own)) => return Paper::new(own).map_err(damaged_exercise),
            (_, Some(own)) if self.is_for_lesson(papers) && editions::is_lesson(&own.text) => {
                return Paper::new(own).map_err(damaged_exercise);
            }
            _ => papers.iter().find(|it| it.exercise.title == self.exercise).ok_or_else(|| {
                (Status::OtherExercise, "its exercise has the title of none of yours".to_owned())
            })?,
        };
        self.exercise.clone_from(&paper.exercise.title);
        if self.own_text != paper.file.text.trim() {
            self.remarks.push("Its exercise differs from yours, which was used.".to_owned());
        }
        Ok(paper.clone())
    }

    /// A teacher's own exercise comes before a lesson of the same title.
    fn is_for_lesson(&self, papers: &[Paper]) -> bool {
        let paper = papers.iter().find(|it| it.exercise.title == self.exercise);
        paper.or(papers.last()).is_some_and(|paper| paper.is_lesson)
    }
}

fn damaged_exercise(error: Diagnostic) -> Refusal {
    (Status::Damaged, format!("its exercise has a mistake: {error}"))
}

/// `last` is the model as it was when the copy was saved.
fn answer(
    paper: &Paper,
    step: &Step,
    response: Option<&Response>,
    last: &Attempt,
) -> Result<Answer, Diagnostic> {
    let (is_right, text) = match &step.kind {
        Kind::Task(_) => {
            let (has_passed, text) = task(paper, step, response, last)?;
            (Some(has_passed), text)
        }
        Kind::Choice(choices) => {
            let has_right = choices.iter().any(|choice| choice.is_right);
            let is_right =
                response.and_then(|it| it.first_pick(choices)).is_some_and(|it| it.is_right);
            let text = response.and_then(|it| it.picked.first()).map(|words| match is_right {
                true => format!("right: {words}"),
                false if has_right => format!("wrong: {words}"),
                false => words.clone(),
            });
            (has_right.then_some(is_right), text.unwrap_or_default())
        }
        _ => (None, response.map(|it| it.written.trim().to_owned()).unwrap_or_default()),
    };
    Ok(Answer {
        step: step.title.clone(),
        is_task: matches!(step.kind, Kind::Task(_)),
        is_right,
        text,
    })
}

/// A task is passed if the model that was kept for it passes, or else the last model does.
fn task(
    paper: &Paper,
    step: &Step,
    response: Option<&Response>,
    last: &Attempt,
) -> Result<(bool, String), Diagnostic> {
    let kept = response.and_then(|response| response.attempt.as_ref());
    let mut first_miss = None;
    for attempt in kept.into_iter().chain((kept != Some(last)).then_some(last)) {
        let submission = Submission::new(&paper.file.text, &step.title, attempt.clone());
        let verdict = exercise::check(&submission)?.finish();
        let Some(finding) = verdict.findings.iter().find(|finding| !finding.is_met) else {
            return Ok((true, "passed".to_owned()));
        };
        let word =
            if kept.is_none() { "missed without Check" } else { outcome_word(verdict.outcome) };
        first_miss.get_or_insert(format!("{word}: {}", finding.message));
    }
    Ok((false, first_miss.unwrap_or_default()))
}

pub fn outcome_word(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::CannotRun => "cannot run",
        _ => "missed",
    }
}
