//! The interface of a language: text becomes a [`Model`], and a model starts a [`Run`].

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::editor::{Completions, Highlight, OutlineEntry, Symbol};
use crate::mixture::Mixture;
use crate::run::{
    ActionTable, Column, Curve, Limit, Method, Output, Progress, RunDefaults, RunSettings, Slice,
    Status,
};
use crate::scene::Scene;
use crate::source::{Position, SourceFile, Span};
use crate::view::{self, View, ViewInfo, ViewRequest};

/// How a language is recognised and named.
#[derive(Clone, Copy, Debug)]
pub struct LanguageInfo {
    /// The value of `--language`.
    pub id: &'static str,
    /// The name that people write, such as `SPiM`.
    pub name: &'static str,
    /// In lower case and without the dot.
    pub extensions: &'static [&'static str],
    /// The root elements of the XML files that it reads.
    pub xml_roots: &'static [&'static str],
    /// What starts a comment that runs to the end of its line.
    pub line_comment: Option<&'static str>,
    /// What opens and what closes a longer comment.
    pub block_comment: Option<(&'static str, &'static str)>,
}

/// A modelling language: its checker, and its help for an editor.
pub trait Language: Sync {
    /// How the language is named and recognised.
    fn info(&self) -> LanguageInfo;

    /// What the users of the language expect where nothing is said.
    fn conventions(&self) -> Conventions {
        Conventions::default()
    }

    /// Checks the files, read in order, as one model.
    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled;

    /// The colours of one file, in order and without overlap.
    fn highlight(&self, text: &str) -> Vec<Highlight>;

    /// What could be typed at the cursor. It works on text with errors too.
    fn complete(&self, _files: &[SourceFile], _cursor: Position) -> Option<Completions> {
        None
    }

    /// The name at the cursor. It works on text with errors too.
    fn symbol(&self, _files: &[SourceFile], _cursor: Position) -> Option<Symbol> {
        None
    }

    /// The declarations and rules of the files, in order. It works on text with errors too.
    fn outline(&self, _files: &[SourceFile]) -> Vec<OutlineEntry> {
        Vec::new()
    }
}

/// What the users of a language expect where nothing is said.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Conventions {
    /// [`CompileOptions::variables`] can replace any formula, and declare a new variable.
    /// Otherwise only the model's [`Parameter`]s can be set.
    pub sets_any_variable: bool,
    /// The distance between rows on the command line. Without one, it is automatic.
    pub plot_period: Option<f64>,
}

/// What changes the meaning of the text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CompileOptions {
    /// The version of the syntax, if it is not to be recognised from the text.
    pub syntax: Option<u8>,
    /// Variables to set, and to declare if the model does not.
    pub variables: Vec<(String, f64)>,
    /// The index of the file that alone gives the initial state.
    pub mixture_file: Option<u32>,
}

/// The result of checking a model's text.
pub struct Compiled {
    /// Present unless the model has an error. One in a file of queries is not the model's.
    pub model: Option<Arc<dyn Model>>,
    /// Every error, warning and note.
    pub diagnostics: Vec<Diagnostic>,
}

/// A checked model. Runs share it, also across threads.
pub trait Model: Any + Send + Sync {
    /// The constants that [`RunSettings::parameters`] can change without compiling again.
    fn parameters(&self) -> Vec<Parameter>;

    /// [`Model::parameters`], and then the rates and amounts that the text gives as plain numbers.
    /// Those have names such as `rate(bind)` and `init(A)`, and [`RunSettings::parameters`] can
    /// change them too.
    fn all_parameters(&self) -> Vec<Parameter> {
        self.parameters()
    }

    /// The settings that the model's own text asks for.
    fn defaults(&self) -> RunDefaults;

    /// The keys of [`RunSettings::options`] that a person can choose from.
    fn options(&self) -> Vec<RunOption> {
        Vec::new()
    }

    /// Which of the settings that only some languages have this model follows.
    fn capabilities(&self) -> Capabilities {
        Capabilities::default()
    }

    /// What helps to present the model to a person.
    fn about(&self) -> About {
        About::default()
    }

    /// The times at which the text makes something happen, such as a stimulus, in no order.
    fn scheduled_times(&self, _settings: &RunSettings) -> Vec<f64> {
        Vec::new()
    }

    /// Starts a run. It returns quickly: a large initial state is built by [`Run::advance`].
    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic>;

    /// The methods that would be many times faster than the one in these settings, or that can run
    /// a model which is too large for it. An exact one comes first. Finding out takes up to about
    /// a second.
    fn faster_methods(self: Arc<Self>, _settings: &RunSettings) -> Vec<Method> {
        Vec::new()
    }

    /// Findings that cost more than compiling, such as rules that can never fire.
    fn lint(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The panels of this model, including those that its runs fill.
    fn views(&self) -> Vec<ViewInfo> {
        Vec::new()
    }

    /// The content of a panel while there is no run to ask.
    fn panel(&self, _request: &ViewRequest) -> Option<View> {
        None
    }

    /// The text of the file that a panel offers with [`view::Action::Download`].
    fn download(&self, _request: &ViewRequest, _name: &str) -> Option<Result<String, Diagnostic>> {
        None
    }

    /// [`Model::panel`], or [`Model::download`] if the control `download` names a file.
    fn view(&self, request: &ViewRequest) -> Option<View> {
        match request.control(view::DOWNLOAD) {
            Some(name) => self.download(request, name).map(View::of_file),
            None => self.panel(request),
        }
    }

    /// A text about the model, or nothing if the language has no such report.
    fn report(&self, _report: Report) -> Option<String> {
        None
    }

    /// The formats that [`Model::export`] takes.
    fn export_formats(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// The model as text in another format, under the parameters and options of `settings`.
    fn export(&self, format: &str, _settings: &RunSettings) -> Result<String, Diagnostic> {
        Err(Diagnostic::error(None, format!("this model cannot be exported as `{format}`")))
    }
}

/// What helps to present a model to a person. All text is plain text, never markup.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct About {
    /// The title that the file gives the model, which may be empty.
    pub title: String,
    /// The paragraphs of the notes that the file holds.
    pub notes: Vec<String>,
    /// The default method was worked out from the model, so a person cannot know it beforehand.
    pub chooses_method: bool,
    /// Why that is the default, as a clause that can follow "because". It is empty if each run says
    /// so itself.
    #[serde(default)]
    pub method_reason: String,
    /// The text stops a run at a fixed time or event, so that is the duration which its author wants.
    pub has_fixed_stop: bool,
    /// Values of [`RunSettings::options`] that make a better plot than the defaults do. The page
    /// uses them where the person has not chosen otherwise.
    pub plot_options: BTreeMap<String, String>,
    /// A sentence that tells the person what those options do, or nothing if the plot shows that.
    pub plot_remark: String,
    /// The names that [`RunSettings::set_extra_curves`] takes.
    pub extra_curves: Vec<String>,
    /// The text has actions that write files. See [`RunSettings::set_follows_actions`].
    #[serde(default)]
    pub has_actions: bool,
    /// Some of those actions are runs or scans, so there is something to plot.
    #[serde(default)]
    pub has_runs: bool,
    /// Some of those runs are random, unless the settings choose the ODEs.
    #[serde(default)]
    pub has_random_runs: bool,
    /// The tables that the actions will give. Each has only its name, its columns and `is_scan`.
    #[serde(default)]
    pub action_tables: Vec<ActionTable>,
}

/// The settings of a run that only some models follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// See [`RunSettings::set_rescale`].
    pub can_rescale: bool,
    /// See [`RunSettings::set_trace_file`].
    pub can_trace: bool,
    /// See [`RunSettings::set_starts_paused`] and [`Run::intervene`].
    pub can_interact: bool,
}

/// A text about a model that is not an export to another format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// Dead rules, possible bonds and influences, for a person to read.
    Analysis,
    /// The same as JSON.
    AnalysisJson,
    /// The rules as they were compiled, one on each line.
    Rules,
    /// The model's own text in the newest version of its syntax.
    NewestSyntax,
}

impl Report {
    /// The report that [`Model::export`] also gives under this name of a format.
    pub fn exported_as(format: &str) -> Option<Self> {
        match format {
            "analysis" => Some(Self::Analysis),
            "analysis-json" => Some(Self::AnalysisJson),
            "rules" => Some(Self::Rules),
            "kappa4" => Some(Self::NewestSyntax),
            _ => None,
        }
    }
}

/// A named constant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// Its name in the model.
    pub name: String,
    /// The value that the text gives it.
    pub value: f64,
    /// The text of the value, which a new value can be written over. It is empty if there is none.
    pub span: Span,
    /// Only whole numbers make sense.
    pub is_integer: bool,
}

/// A choice about how to run. The command line takes it as `--KEY VALUE`, or `--KEY` for a flag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunOption {
    /// Its key in [`RunSettings::options`].
    pub key: String,
    /// The name that the page shows.
    pub label: String,
    /// A sentence on what it does.
    pub help: String,
    /// Values with their labels, the default first. A flag has none, and is set by `"true"`.
    pub choices: Vec<(String, String)>,
}

impl RunOption {
    /// An option that is on or off.
    pub fn flag(key: &str, label: &str, help: &str) -> Self {
        Self { key: key.into(), label: label.into(), help: help.into(), choices: Vec::new() }
    }

    /// An option with these values and their labels. The first is the default.
    pub fn choice(
        key: &str,
        label: &str,
        help: &str,
        choices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let choices = choices.into_iter().map(|(value, label)| (value.into(), label.into()));
        Self { choices: choices.collect(), ..Self::flag(key, label, help) }
    }

    /// The choice among these methods. The first is the default.
    pub fn method(methods: &[Method], help: &str) -> Self {
        let choices = methods.iter().map(|method| (method.key(), method.label()));
        Self::choice(Method::OPTION, "Method", help, choices)
    }
}

/// A simulation in progress. Its trajectory does not depend on how it is sliced or sampled.
pub trait Run: Any {
    /// The columns of a row.
    fn columns(&self) -> Vec<Column>;

    /// How to draw each of the [`Run::columns`].
    fn curves(&self) -> Vec<Curve> {
        vec![Curve::default(); self.columns().len()]
    }

    /// Does a bounded amount of work and appends what that produced to `output`.
    /// After [`Status::Paused`] the next call goes on.
    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status;

    /// Like [`Run::advance`], but carries out one event at most, and notes it for [`Run::scene`].
    /// It may do far less work than the slice allows. The trajectory stays the same.
    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.advance(slice, output)
    }

    /// A sample of the molecules as they are now, or nothing if the method has no single events.
    fn scene(&mut self) -> Option<Scene> {
        None
    }

    /// Hands over what the model's actions have computed since the last call, if the run
    /// [follows them](RunSettings::set_follows_actions).
    fn take_tables(&mut self) -> Vec<ActionTable> {
        Vec::new()
    }

    /// How far the run has got.
    fn progress(&self) -> Progress;

    /// The row of the present moment, whether or not one is due. Asking does not change the
    /// trajectory. A run that follows actions has none.
    fn present_row(&mut self) -> Option<Vec<f64>> {
        None
    }

    /// The present complexes, if the run follows each agent of a rule-based model. They are counted
    /// in one go, however many there are.
    fn mixture(&mut self) -> Option<Mixture> {
        None
    }

    /// Moves the limit. A run that had reached the old one can then go on, and follows the same
    /// trajectory as if the new limit had been set at the start.
    fn set_limit(&mut self, limit: Option<Limit>);

    /// Whether [`Run::intervene`] and [`Run::pause_when`] work.
    fn takes_interventions(&self) -> bool {
        false
    }

    /// Applies an intervention typed by the user. Spans of errors point into `text`.
    fn intervene(&mut self, _text: &str, _output: &mut Output) -> Result<(), Diagnostic> {
        Err(Diagnostic::error(None, "this language has no interventions"))
    }

    /// Pauses the next time that a condition typed by the user holds. An empty one clears it.
    fn pause_when(&mut self, _condition: &str) -> Result<(), Diagnostic> {
        Err(Diagnostic::error(None, "this language has no pause conditions"))
    }

    /// A model that repeats this run up to now, with its seed and typed interventions.
    fn replay(&self) -> Option<String> {
        None
    }

    /// The files that the run may write and whose names are known at its start.
    fn planned_files(&self) -> Vec<String> {
        Vec::new()
    }

    /// The files that the run may number from 0, each series as the text before and after the number.
    fn planned_series(&self) -> Vec<[String; 2]> {
        Vec::new()
    }

    /// Whether the file that the run plans or has written under this name is a snapshot of its
    /// state. A snapshot never replaces a file of an earlier run.
    fn is_snapshot(&self, _name: &str) -> bool {
        false
    }

    /// Hands over the files that are only complete once the run will go no further.
    fn close(&mut self, _output: &mut Output) {}

    /// Replaces the files that ask about the model and are no part of it, such as queries. Panels
    /// then answer the new ones without a new run.
    fn set_companions(&mut self, _files: Vec<SourceFile>) {}

    /// The content of a panel, or nothing if it is for [`Model::panel`] to give.
    fn panel(&mut self, _request: &ViewRequest) -> Option<View> {
        None
    }

    /// The text of the file that a panel offers, or nothing if it is for [`Model::download`] to give.
    fn download(
        &mut self,
        _request: &ViewRequest,
        _name: &str,
    ) -> Option<Result<String, Diagnostic>> {
        None
    }

    /// [`Run::panel`], or [`Run::download`] if the control `download` names a file. Controls named
    /// `file:NAME` go to [`Run::set_companions`] first.
    fn view(&mut self, request: &ViewRequest) -> Option<View> {
        let companions = request.controls.iter().filter_map(|(key, text)| {
            Some(SourceFile::new(key.strip_prefix(view::COMPANION)?, text))
        });
        let companions: Vec<SourceFile> = companions.collect();
        if !companions.is_empty() {
            self.set_companions(companions);
        }
        match request.control(view::DOWNLOAD) {
            Some(name) => self.download(request, name).map(View::of_file),
            None => self.panel(request),
        }
    }
}
