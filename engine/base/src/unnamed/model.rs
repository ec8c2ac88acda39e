//! A model whose unnamed numbers can be set.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Unnamed, has_form};
use crate::diagnostic::Diagnostic;
use crate::language::{
    About, Capabilities, CompileOptions, Compiled, Model, Parameter, Report, Run, RunOption,
};
use crate::parameters::accepted;
use crate::run::{Method, RunDefaults, RunSettings};
use crate::source::SourceFile;
use crate::view::{View, ViewInfo, ViewRequest};

/// The threads of a sweep work at different points, so several compiled versions are kept. There
/// are fewer of a long text.
const MAX_VERSIONS: usize = 64;
const MAX_BYTES_OF_VERSIONS: usize = 8 << 20;

/// A language's compiler, which shows its unnamed numbers to the last argument.
type Compiler = fn(&[SourceFile], &CompileOptions, &mut Unnamed) -> Compiled;

type Values = Vec<(String, f64)>;

/// Compiles a model whose unnamed numbers can be set, by [`CompileOptions::variables`] and by
/// [`RunSettings::parameters`].
pub fn compile(files: &[SourceFile], options: &CompileOptions, compiler: Compiler) -> Compiled {
    let mut own = options.clone();
    let given = own.variables.extract_if(.., |(name, _)| has_form(name)).collect();
    let mut attempt = Attempt::new(files, &own, given, compiler);
    if attempt.compiled.model.is_some() {
        // The other names are the language's own business, whatever they look like.
        let is_known = |(name, _): &(String, f64)| attempt.found.iter().any(|it| it.name == *name);
        let (given, others): (Values, Values) = attempt.given.iter().cloned().partition(is_known);
        if !others.is_empty() {
            own.variables.extend(others);
            attempt = Attempt::new(files, &own, given, compiler);
        }
    }
    let Attempt { mut compiled, given, found } = attempt;
    compiled.model = compiled.model.map(|model| {
        let (files, versions) = (files.to_vec(), Mutex::default());
        let model = Settable { model, unnamed: found, files, own, given, compiler, versions };
        Arc::new(model) as Arc<dyn Model>
    });
    compiled
}

/// The result of compiling with some values of unnamed numbers.
struct Attempt {
    compiled: Compiled,
    given: Values,
    /// The unnamed numbers, without any whose name a constant of the text has.
    found: Vec<Parameter>,
}

impl Attempt {
    fn new(files: &[SourceFile], own: &CompileOptions, given: Values, compiler: Compiler) -> Self {
        let mut unnamed = Unnamed { given, ..Unnamed::default() };
        let compiled = compiler(files, own, &mut unnamed);
        let Unnamed { given, mut found, .. } = unnamed;
        let mut named = compiled.model.as_ref().map(|it| it.parameters()).unwrap_or_default();
        named.retain(|parameter| has_form(&parameter.name));
        found.retain(|parameter| named.iter().all(|named| named.name != parameter.name));
        Self { compiled, given, found }
    }
}

struct Settable {
    model: Arc<dyn Model>,
    unnamed: Vec<Parameter>,
    files: Vec<SourceFile>,
    /// The options for the language, and the values of unnamed numbers that came with them.
    own: CompileOptions,
    given: Values,
    compiler: Compiler,
    /// The latest models with other values, oldest first.
    versions: Mutex<VecDeque<(Values, Arc<dyn Model>)>>,
}

impl Settable {
    /// The model with the unnamed numbers that the settings ask for, and the rest of the settings.
    fn under(&self, settings: &RunSettings) -> Result<(Arc<dyn Model>, RunSettings), Diagnostic> {
        let mut rest = RunSettings { parameters: Vec::new(), ..settings.clone() };
        let mut changed = Values::new();
        for (name, value) in &settings.parameters {
            let known = has_form(name).then(|| self.unnamed.iter().find(|it| it.name == *name));
            let Some(parameter) = known.flatten() else {
                rest.parameters.push((name.clone(), *value));
                continue;
            };
            changed.retain(|(earlier, _)| earlier != name);
            if *value != parameter.value {
                changed.push((name.clone(), accepted(parameter, *value)?));
            }
        }
        if changed.is_empty() {
            return Ok((self.model.clone(), rest));
        }
        let model = self.version(changed)?;
        // A language may work out its default method from the amounts.
        if let Some(method) = default_method(&*self.model)
            && default_method(&*model).as_ref() != Some(&method)
        {
            rest.options.entry(Method::OPTION.to_owned()).or_insert(method);
        }
        Ok((model, rest))
    }

    fn version(&self, changed: Values) -> Result<Arc<dyn Model>, Diagnostic> {
        let versions = || self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, model)) = versions().iter().find(|(values, _)| *values == changed) {
            return Ok(model.clone());
        }
        let given = [&self.given[..], &changed].concat();
        let Compiled { model, diagnostics } =
            Attempt::new(&self.files, &self.own, given, self.compiler).compiled;
        let model = model.ok_or_else(|| {
            let error = diagnostics.into_iter().find(Diagnostic::is_error);
            error.unwrap_or_else(|| Diagnostic::error(None, "the model cannot take these values"))
        })?;
        let bytes: usize = self.files.iter().map(|file| file.text.len()).sum();
        let mut versions = versions();
        if versions.len() >= (MAX_BYTES_OF_VERSIONS / (bytes + 1)).min(MAX_VERSIONS) {
            versions.pop_front();
        }
        versions.push_back((changed, model.clone()));
        Ok(model)
    }
}

fn default_method(model: &dyn Model) -> Option<String> {
    let option = model.options().into_iter().find(|option| option.key == Method::OPTION)?;
    option.choices.into_iter().next().map(|(method, _)| method)
}

impl Model for Settable {
    fn parameters(&self) -> Vec<Parameter> {
        self.model.parameters()
    }

    fn all_parameters(&self) -> Vec<Parameter> {
        [&self.model.parameters()[..], &self.unnamed].concat()
    }

    fn defaults(&self) -> RunDefaults {
        self.model.defaults()
    }

    fn options(&self) -> Vec<RunOption> {
        self.model.options()
    }

    fn capabilities(&self) -> Capabilities {
        self.model.capabilities()
    }

    fn about(&self) -> About {
        self.model.about()
    }

    fn scheduled_times(&self, settings: &RunSettings) -> Vec<f64> {
        self.under(settings).map(|(model, rest)| model.scheduled_times(&rest)).unwrap_or_default()
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        let (model, rest) = self.under(settings)?;
        model.start(&rest)
    }

    fn faster_methods(self: Arc<Self>, settings: &RunSettings) -> Vec<Method> {
        self.under(settings).map(|(model, rest)| model.faster_methods(&rest)).unwrap_or_default()
    }

    fn lint(&self) -> Vec<Diagnostic> {
        self.model.lint()
    }

    fn views(&self) -> Vec<ViewInfo> {
        self.model.views()
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        self.model.panel(request)
    }

    fn download(&self, request: &ViewRequest, name: &str) -> Option<Result<String, Diagnostic>> {
        self.model.download(request, name)
    }

    fn report(&self, report: Report) -> Option<String> {
        self.model.report(report)
    }

    fn export_formats(&self) -> Vec<&'static str> {
        self.model.export_formats()
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        let (model, rest) = self.under(settings)?;
        model.export(format, &rest)
    }
}
