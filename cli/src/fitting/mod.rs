//! What `fit` and `merge` share: the problem, the search with its progress, and the results.

pub mod arguments;
pub mod json;
pub mod plot;
mod results;
mod tables;
pub mod text;
mod write_back;

use std::num::NonZeroU64;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery::diagnostic::Diagnostic;
use bindery::fit::{self, Fit, Petab, Problem, Setup};
use bindery::language::Model;
use bindery::number::significant;
use bindery::run::RunDefaults;
use serde::{Deserialize, Serialize};

pub use self::arguments::{ProblemArguments, read_tables};
pub use self::results::{Findings, ResultArguments};
use crate::failure::{Failure, Outcome};
use crate::load::Source;
use crate::report;
use crate::simulate::interrupt::Interrupt;
use crate::simulate::{progress, workers};

/// The language of a [`Source`] whose first file is the YAML file of a PEtab problem.
const PETAB: &str = "petab";

const PROGRESS_PERIOD: Duration = Duration::from_millis(200);

/// A problem as plain data, with all its files.
#[derive(Serialize, Deserialize)]
pub struct Task {
    pub source: Source,
    /// For PEtab it only has the unknowns that `--fit` names.
    pub setup: Setup,
    /// The values of `--rank`.
    pub ranked: Vec<String>,
}

/// A task whose model is compiled.
pub struct Prepared {
    pub task: Task,
    pub problem: Arc<dyn Problem>,
    origin: Origin,
}

/// Where the constants of a problem are written.
enum Origin {
    Model(Arc<dyn Model>),
    Petab(Arc<Petab>),
}

impl Task {
    /// The files of the model, or those of a PEtab problem.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.source.files.iter().map(|file| Path::new(&file.name))
    }

    /// Whether another task has the same data, unknowns and options.
    pub fn has_settings_of(&self, other: &Self) -> bool {
        self.setup == other.setup && self.ranked == other.ranked
    }

    /// Compiles the model, and shows what there is to say about it.
    pub fn prepare(self) -> Outcome<Prepared> {
        let Source { language, files, options } = &self.source;
        if language != PETAB {
            let model = self.source.checked_model()?;
            return self.with_model(model);
        }
        let petab = Petab::read(files, 0, &options.variables, &self.setup.unknowns);
        let petab = Arc::new(petab.map_err(|error| self.failure(error))?);
        Ok(self.finish(petab.clone(), Origin::Petab(petab)))
    }

    /// The same, given the compiled model.
    fn with_model(self, model: Arc<dyn Model>) -> Outcome<Prepared> {
        let problem =
            fit::problem(model.clone(), &self.setup).map_err(|error| self.failure(error))?;
        Ok(self.finish(problem, Origin::Model(model)))
    }

    fn finish(self, problem: Arc<dyn Problem>, origin: Origin) -> Prepared {
        report::show(&problem.description().warnings, &self.source.files);
        Prepared { task: self, problem, origin }
    }

    /// Shows an error at its place in the files.
    fn failure(&self, error: Diagnostic) -> Failure {
        Failure::shown(&[error], &self.source.files)
    }
}

impl Prepared {
    /// The model, unless the problem is one of PEtab.
    pub fn model(&self) -> Option<&Arc<dyn Model>> {
        match &self.origin {
            Origin::Model(model) => Some(model),
            Origin::Petab(_) => None,
        }
    }

    /// Works until the fit is done or Ctrl-C is pressed, with a line of progress on a terminal.
    pub fn search(&self, fit: &mut Fit, jobs: Option<NonZeroU64>) -> Outcome {
        let (interrupt, mut shown) = (Interrupt::catch(), Instant::now());
        let bar = progress::bar(None, &RunDefaults::default());
        let threads = usize::try_from(workers::count(jobs)).unwrap_or(usize::MAX);
        let goes_on = |fit: &Fit| {
            if !bar.is_hidden() && shown.elapsed() > PROGRESS_PERIOD {
                bar.set_message(status(fit));
                shown = Instant::now();
            }
            !interrupt.is_set()
        };
        Ok(fit.run(&self.problem, threads, goes_on)?)
    }
}

/// Such as `Searching: 12 of 40; best objective 138.222`.
pub fn status(fit: &Fit) -> String {
    let count = match fit.report().progress {
        (_, Some(1)) => String::new(),
        (done, Some(all)) => format!(": {done} of {all}"),
        (done, None) => format!(": {done} done"),
    };
    let best =
        fit.best().map(|best| format!("; best objective {}", significant(best.objective, 7)));
    format!("{}{count}{}", fit.stage().label(), best.unwrap_or_default())
}
