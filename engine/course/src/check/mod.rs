//! Checks a model against a task, by running it.

mod guard;
mod lines;
mod runs;
mod wording;

use std::sync::Arc;

use bindery_base::diagnostic::{Diagnostic, nearest, sentence};
use bindery_base::language::{Compiled, Language, Model, Parameter};
use bindery_base::run::{Method, RunSettings};
use bindery_base::source::{SourceFile, Span};

use self::runs::Ensemble;
use crate::exercise::Exercise;
use crate::progress::Attempt;
use crate::task::{Condition, Reading, Task};
use crate::verdict::{Finding, Outcome, Submission, Verdict};

/// The seed of every check, so that the page and the teacher's command agree.
pub const SEED: u64 = 1;

/// Picks the model's files from those of a project, and compiles them. It gives nothing if there
/// are none.
pub type Compiler = fn(&[SourceFile]) -> Option<Source>;

/// A model's files, with their language and the result of compiling them.
pub struct Source {
    /// The files that spans point into.
    pub files: Vec<SourceFile>,
    /// Their language.
    pub language: &'static dyn Language,
    /// The model and its diagnostics.
    pub compiled: Compiled,
}

impl Source {
    fn model(&self) -> Result<&Arc<dyn Model>, Diagnostic> {
        self.compiled.model.as_ref().ok_or_else(|| {
            let error = self.compiled.diagnostics.iter().find(|it| it.is_error());
            error.cloned().unwrap_or_else(|| Diagnostic::error(None, "the model has errors"))
        })
    }

    /// Words such as `Line 3 of model.ka`.
    fn place(&self, span: Span) -> Option<String> {
        let file = self.files.get(span.file as usize)?;
        Some(format!(
            "Line {} of {}",
            file.line_and_column(span.start).0,
            wording::code(&file.name)
        ))
    }

    /// The verdict on a model that has this error. `what` is a sentence.
    fn cannot_run(&self, what: &str, error: &Diagnostic) -> Verdict {
        let message = match error.span.and_then(|span| self.place(span)) {
            Some(place) => format!("{what} {place}: {error}."),
            None => format!("{what} {}", sentence(&error.message)),
        };
        let hint = error.hint.as_deref().map(sentence).unwrap_or_default();
        Verdict::of(Outcome::CannotRun, message, hint)
    }
}

impl Verdict {
    /// A verdict with one finding, which is not met.
    fn of(outcome: Outcome, message: String, hint: String) -> Self {
        Self { outcome, findings: vec![Finding { is_met: false, message, hint }] }
    }
}

/// The check of one submission. It does a bounded amount of work in each call, so a caller can show
/// its progress or drop it.
pub struct Check(State);

enum State {
    Running(Box<Trial>),
    Done(Verdict),
}

/// A model that has passed the guards, with its runs.
struct Trial {
    task: Task,
    source: Source,
    /// With the values that the student has set.
    parameters: Vec<Parameter>,
    /// One for each set of values that the conditions give to parameters.
    ensembles: Vec<Ensemble>,
}

impl Check {
    /// Starts a check. It fails only for a mistake in the exercise, at which the error's span points.
    /// A mistake in the student's model gives a verdict.
    #[doc(hidden)]
    pub fn new(submission: &Submission, compile: Compiler, seed: u64) -> Result<Self, Diagnostic> {
        let exercise = crate::parse(&submission.exercise).checked()?;
        let task = exercise.task(&submission.step).ok_or_else(|| {
            Diagnostic::error(None, format!("the exercise has no task `{}`", submission.step))
        })?;
        let start = starting_model(&exercise, compile)?;
        let guard = guard::Guard::new(task, start.as_ref())?;
        let trial = match compile(&submission.attempt.files) {
            Some(source) => Trial::new(task, &guard, source, &submission.attempt, seed),
            None => {
                let (message, hint) = ("There is no model.", "Switch a file on in its tab.");
                Err(Verdict::of(Outcome::CannotRun, message.into(), hint.into()))
            }
        };
        Ok(Self(trial.map_or_else(State::Done, |trial| State::Running(Box::new(trial)))))
    }

    /// Does one slice of one run, and gives the verdict once there is one.
    pub fn advance(&mut self) -> Option<&Verdict> {
        if let State::Running(trial) = &mut self.0 {
            self.0 = State::Done(trial.advance()?);
        }
        match &self.0 {
            State::Done(verdict) => Some(verdict),
            State::Running(_) => None,
        }
    }

    /// Does all the rest of the work.
    pub fn finish(mut self) -> Verdict {
        loop {
            if let Some(verdict) = self.advance() {
                return verdict.clone();
            }
        }
    }

    /// The fraction of the runs that are done.
    pub fn fraction_done(&self) -> f64 {
        let State::Running(trial) = &self.0 else { return 1.0 };
        let done: f64 = trial.ensembles.iter().map(Ensemble::fraction_done).sum();
        done / trial.ensembles.len().max(1) as f64
    }
}

/// The model that the exercise holds, if any. An error in it is located in the exercise.
fn starting_model(exercise: &Exercise, compile: Compiler) -> Result<Option<Source>, Diagnostic> {
    let Some(source) = compile(&exercise.files) else { return Ok(None) };
    let Err(error) = source.model() else { return Ok(Some(source)) };
    // A student may be asked to mend the model. It is then only needed if it is to be compared with.
    let is_needed =
        |step: &crate::Step| exercise.task(&step.title).is_some_and(|it| it.freedom.is_some());
    if !exercise.steps.iter().any(is_needed) {
        return Ok(None);
    }
    let span = error.span.and_then(|span| {
        let name = &source.files.get(span.file as usize)?.name;
        let start = exercise.file_starts[exercise.files.iter().position(|it| it.name == *name)?];
        Some(Span { file: 0, start: start + span.start, end: start + span.end })
    });
    let mut located = Diagnostic::error(span, format!("the starting model has an error: {error}"));
    located.hint.clone_from(&error.hint);
    Err(located)
}

impl Trial {
    fn new(
        task: &Task,
        guard: &guard::Guard,
        source: Source,
        attempt: &Attempt,
        seed: u64,
    ) -> Result<Self, Verdict> {
        let model =
            source.model().map_err(|it| source.cannot_run("The model has an error.", &it))?;
        let (mut parameters, mut set) = (model.all_parameters(), Vec::new());
        for parameter in &mut parameters {
            let chosen = attempt.parameters.iter().rfind(|(name, _)| *name == parameter.name);
            if let Some((_, value)) = chosen.filter(|(_, value)| *value != parameter.value) {
                set.push(parameter.clone());
                parameter.value = *value;
            }
        }
        guard.inspect(&source, &parameters, &set)?;

        let mut settings = RunSettings { seed, ..RunSettings::default() };
        settings.options = model.about().plot_options;
        let is_set = |parameter: &&Parameter| set.iter().any(|it| it.name == parameter.name);
        let chosen = parameters.iter().filter(is_set);
        settings.parameters = chosen.map(|it| (it.name.clone(), it.value)).collect();
        let offered = model.options().into_iter().find(|option| option.key == Method::OPTION);
        let default = offered.and_then(|option| option.choices.into_iter().next());
        let is_ode = match task.method {
            // A language with one method has no such option.
            Some(Method::Stochastic) if default.is_none() => false,
            Some(method) => {
                settings.set_method(method);
                method == Method::Ode
            }
            None => default.is_some_and(|(key, _)| key == Method::Ode.key()),
        };

        let mut ensembles: Vec<Ensemble> = Vec::new();
        for (index, condition) in task.conditions.iter().enumerate() {
            let value_of = |name: &str| parameter_value(&parameters, name);
            let mut unknown =
                condition.given.iter().map(|it| &*it.0).find(|it| value_of(it).is_none());
            if condition.reading == Reading::Parameter {
                unknown = condition.formula.value(&value_of).err();
            } else if let Some(known) = ensembles.iter_mut().find(|it| it.given == condition.given)
            {
                known.add(index, condition);
            } else {
                let runs = if is_ode { 1 } else { task.runs };
                let mut ensemble =
                    Ensemble::new(model, &settings, condition, runs, task.work_limit);
                ensemble.add(index, condition);
                ensembles.push(ensemble);
            }
            if let Some(name) = unknown {
                return Err(missing("parameter", name, parameters.iter().map(|it| &*it.name)));
            }
        }
        Ok(Self { task: task.clone(), source, parameters, ensembles })
    }

    fn advance(&mut self) -> Option<Verdict> {
        let Some(ensemble) = self.ensembles.iter_mut().find(|it| it.fraction_done() < 1.0) else {
            return Some(self.judge());
        };
        ensemble.advance(&self.source).err()
    }

    fn judge(&self) -> Verdict {
        let mut findings: Vec<Finding> = Vec::new();
        for (index, condition) in self.task.conditions.iter().enumerate() {
            let mut finding =
                wording::finding(condition, &self.values(index, condition), &self.task.advice);
            if findings.iter().any(|earlier| !earlier.is_met) {
                finding.hint.clear();
            }
            findings.push(finding);
        }
        let is_met = findings.iter().all(|finding| finding.is_met);
        Verdict { outcome: if is_met { Outcome::Passed } else { Outcome::Missed }, findings }
    }

    /// What each run gave for a condition, or the one value of a formula of parameters.
    fn values(&self, index: usize, condition: &Condition) -> Vec<f64> {
        let measured = self.ensembles.iter().find_map(|ensemble| ensemble.values(index));
        measured.map(<[f64]>::to_vec).unwrap_or_else(|| {
            let value = condition.formula.value(&|name| parameter_value(&self.parameters, name));
            vec![value.unwrap_or(f64::NAN)]
        })
    }
}

fn parameter_value(parameters: &[Parameter], name: &str) -> Option<f64> {
    parameters.iter().find(|parameter| parameter.name == name).map(|parameter| parameter.value)
}

/// The verdict on a model that lacks a curve or a parameter which the task needs.
fn missing<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Verdict {
    const MAX_LISTED: usize = 8;
    let message =
        format!("The task needs a {what} named {}, and the model has none.", wording::code(name));
    let listed: Vec<String> = known.clone().take(MAX_LISTED + 1).map(wording::code).collect();
    let hint = match nearest(name, known) {
        Some(near) => {
            format!("It has {}. Check the spelling and the capitals.", wording::code(near))
        }
        None if (1..=MAX_LISTED).contains(&listed.len()) => {
            format!("It has {}.", wording::list(&listed))
        }
        None => String::new(),
    };
    Verdict::of(Outcome::Missed, message, hint)
}
