//! A compiled model, and what can be asked of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::experiment::Axis;
use bindery::language::{Parameter, Report};
use bindery::view::{Block, Pane, ViewRequest};
use bindery_cli::commands::export::export;
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::load::{Loaded, Source, is_declared_outside};
use bindery_cli::settings::OptionArguments;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::perform;
use crate::experiment::{self, Experiment};
use crate::keywords::{self, Keywords};
use crate::messages::RunFailure;
use crate::run::{self, Record};
use crate::source::Text;

/// The space that a picture of the model is arranged for, in pixels.
const PICTURE_SIZE: [f64; 2] = [760.0, 440.0];

/// A compiled model. It never changes, so threads can share it.
#[pyclass(frozen, module = "bindery._native")]
#[derive(Clone)]
pub struct Model {
    pub loaded: Arc<Loaded>,
    /// The names that a run can set without compiling again.
    constants: Arc<BTreeSet<String>>,
}

impl Model {
    fn compile(source: Source) -> Outcome<Self> {
        let loaded = Loaded { model: source.checked_model()?, source };
        // In most languages, this is what refuses a name that is no constant.
        OptionArguments::default().settings(&loaded)?;
        let parameters = loaded.model.all_parameters();
        check_values(&loaded.source, &parameters)?;
        let constants = Arc::new(parameters.into_iter().map(|it| it.name).collect());
        Ok(Self { loaded: Arc::new(loaded), constants })
    }

    fn recompile(&self, values: Vec<(String, f64)>) -> Outcome<Self> {
        let mut source = self.loaded.source.clone();
        source.options.variables.retain(|(name, _)| values.iter().all(|it| it.0 != *name));
        source.options.variables.extend(values);
        Self::compile(source)
    }

    /// A model in which all these names are constants. It is this one, unless the text gives one of
    /// them by a formula.
    pub fn with_constants<'a>(
        &self,
        py: Python<'_>,
        values: impl IntoIterator<Item = &'a (String, f64)>,
    ) -> PyResult<Self> {
        let others: Vec<_> =
            values.into_iter().filter(|it| !self.constants.contains(&it.0)).cloned().collect();
        if others.is_empty() {
            return Ok(self.clone());
        }
        self.in_background(py, move |model| model.recompile(others))
    }

    fn in_background<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Self) -> Outcome<T> + Send + 'static,
    ) -> PyResult<T> {
        let model = self.clone();
        perform(py, None, move |_| work(&model))?.deliver(py)
    }
}

/// Refuses a value that is no number, or whose name the model has no use for.
fn check_values(source: &Source, parameters: &[Parameter]) -> Outcome {
    let values = &source.options.variables;
    if let Some((name, _)) = values.iter().find(|it| it.1.is_nan()) {
        return Err(Failure::new(format!("`{name}` cannot be nan: it is not a number")));
    }
    if values.iter().all(|it| it.1.is_finite()) {
        return refuse_unread(source, parameters);
    }
    // A variable that is infinite is not listed among the parameters.
    let mut finite = source.clone();
    finite.options.variables.iter_mut().filter(|it| it.1.is_infinite()).for_each(|it| it.1 = 1.0);
    let model = finite.try_compile()?.model;
    model.map_or(Ok(()), |model| refuse_unread(&finite, &model.all_parameters()))
}

/// `-var` declares a name that the text lacks. Here that is only allowed if the text reads the name,
/// as it does BNGL's `k__FREE`, since any other is most likely misspelt.
fn refuse_unread(source: &Source, parameters: &[Parameter]) -> Outcome {
    let is_given = |name: &str| source.options.variables.iter().any(|it| it.0 == name);
    let (declared, own): (Vec<_>, Vec<_>) =
        parameters.iter().partition(|it| is_declared_outside(it) && is_given(&it.name));
    for Parameter { name, .. } in declared {
        let mut without = source.clone();
        without.options.variables.retain(|it| it.0 != *name);
        let others = without.try_compile()?.model.map(|model| model.all_parameters());
        if others.is_some_and(|others| others.iter().all(|it| it.name != *name)) {
            let error = Diagnostic::error(None, format!("`{name}` is not a constant of the model"));
            return Err(error.suggest_name(name, own.iter().map(|it| it.name.as_str())).into());
        }
    }
    Ok(())
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, text: Text) -> PyResult<Self> {
        perform(py, None, |_| Self::compile(text.into()))?.deliver(py)
    }

    /// The model compiled with these values, as `-var` gives them.
    fn with_values(&self, py: Python<'_>, values: &Bound<'_, PyDict>) -> PyResult<Self> {
        let values = keywords::values(values)?;
        self.in_background(py, |model| model.recompile(values))
    }

    fn text(&self) -> Text {
        self.loaded.source.clone().into()
    }

    /// Each constant with its value.
    fn parameters(&self) -> Vec<(String, f64)> {
        let given = &self.loaded.source.options.variables;
        let pair = |Parameter { name, value, .. }| {
            given.iter().find(|it| it.0 == name).cloned().unwrap_or((name, value))
        };
        self.loaded.model.all_parameters().into_iter().map(pair).collect()
    }

    /// Each option with its values, the default first.
    fn options(&self) -> Vec<(String, Vec<String>)> {
        let options = self.loaded.model.options().into_iter();
        options.map(|it| (it.key, it.choices.into_iter().map(|it| it.0).collect())).collect()
    }

    fn formats(&self) -> Vec<&'static str> {
        self.loaded.model.export_formats()
    }

    fn run(
        &self,
        keywords: &Bound<'_, PyDict>,
        progress: Py<PyAny>,
    ) -> PyResult<(Record, RunFailure)> {
        run::run(self, keywords, &progress)
    }

    /// An ensemble, or a sweep if there are axes. Each is a name, and its values as `--vary` takes
    /// them.
    fn experiment(
        &self,
        axes: Vec<(String, String)>,
        keywords: &Bound<'_, PyDict>,
        progress: Py<PyAny>,
    ) -> PyResult<(Experiment, RunFailure)> {
        let axes: Vec<Axis> = axes.into_iter().map(experiment::axis).collect::<PyResult<_>>()?;
        experiment::run(self, axes, keywords, &progress)
    }

    /// The static analysis as JSON.
    fn analyze(&self, py: Python<'_>) -> PyResult<String> {
        self.in_background(py, |model| model.loaded.report("analyze", Report::AnalysisJson))
    }

    fn export(&self, py: Python<'_>, to: &str, keywords: &Bound<'_, PyDict>) -> PyResult<String> {
        let options = Keywords::new(keywords)?.options(Some(&self.loaded))?;
        let format = to.to_lowercase();
        self.in_background(py, move |Self { loaded, .. }| {
            export(loaded, &format, &options.settings(loaded)?)
        })
    }

    /// The first picture that the page shows of the model, as SVG.
    fn picture(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.in_background(py, |model| Ok(picture(&model.loaded)))
    }
}

fn picture(Loaded { model, .. }: &Loaded) -> Option<String> {
    let id = model.views().into_iter().find(|view| view.pane == Pane::Model)?.id;
    let request = ViewRequest { id, size: PICTURE_SIZE, ..ViewRequest::default() };
    let view = std::iter::from_fn(|| model.panel(&request)).find(|view| view.progress.is_none())?;
    first_picture(&view.blocks)
}

fn first_picture(blocks: &[Block]) -> Option<String> {
    blocks.iter().find_map(|block| match block {
        Block::Picture(picture) => Some(picture.detailed_svg()),
        Block::Columns(columns) => columns.iter().find_map(|blocks| first_picture(blocks)),
        _ => None,
    })
}
