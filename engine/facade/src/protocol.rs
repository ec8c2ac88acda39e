//! The messages between the page and a worker. Each [`Request`] gets one [`Reply`], in order.
//!
//! The page pulls: a run only moves when it is asked to [`Request::Advance`], so a slow page is
//! never flooded, and pausing is a matter of not asking.
//!
//! [`Request`] and [`Reply`] are closed lists, so that programs can match on them. [`Call`] and
//! [`Answer`] hold them together with all other messages, and may grow.

use std::ops::{Deref, Range};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::{Completions, Highlight, OutlineEntry, Symbol};
use bindery_base::language::{About, Parameter, RunOption};
use bindery_base::run::{
    ActionTable, Column, Curve, Limit, Method, Progress, RunDefaults, RunSettings, Status,
    WriteMode,
};
use bindery_base::scene::Scene;
use bindery_base::source::{Edit, Position, SourceFile};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use serde::{Deserialize, Serialize};

use crate::duration::Choice;
use crate::experiment::{Plan, Results};
use crate::{data, exercise, fit};

/// Any message to a worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "most calls are requests, and none is kept")]
pub enum Call {
    /// Is answered with an [`Answer::Reply`].
    Request(Request),
    /// Asks for all that the page needs to know of the model.
    Overview,
    /// Asks for the declarations and rules of the files, whatever errors they have.
    Declarations,
    /// Works for a moment on choosing a duration for a run with these settings. Asking again with
    /// the same settings goes on from there.
    ChooseDuration(RunSettings),
    /// Ends that search, and asks for the best choice so far.
    SettleDuration,
    /// Asks for the edits that apply every sure fix to the loaded files. The answer is
    /// [`Answer::Edits`]. The files stay as they are.
    FixAll,
    /// Asks how to draw the columns of the run.
    Curves,
    /// Asks a run of the model's actions for what they have computed since the last such call.
    TakeTables,
    /// Gives the run the present text of the files that only ask about the model, such as queries.
    SetCompanions(Vec<SourceFile>),
    /// Asks the model for the file of this name, which the panel offers.
    ModelDownload(ViewRequest, String),
    /// Asks the run for the file of this name, which the panel offers.
    RunDownload(ViewRequest, String),
    /// Asks which of some files make one model. They are named by their paths, and need not be
    /// loaded. The flag says that they come from an archive, and were not picked one by one.
    ChooseModel(Vec<SourceFile>, bool),
    /// Asks which methods would be many times faster for a run with these settings. That can take a
    /// second, so it is best asked of a worker that has no run.
    FasterMethods(RunSettings),
    /// Makes the problem of the model with some data, which later loads leave alone. Every worker of
    /// a fit needs it once. The answer is [`Answer::FitPrepared`].
    ///
    /// If the first file is the YAML file of a PEtab problem, the files are that problem. The setup
    /// then only replaces nominal values and bounds.
    PrepareFit(fit::Setup),
    /// Works for a moment on a job of that problem. The same job again goes on from there, and another
    /// replaces it. The number is for [`fit::Solver::draw_below`]. The answer is [`Answer::FitUpdate`].
    WorkOnFit(fit::Job, Option<f64>),
    /// Asks for the names that the columns can have, in a fit with these settings to the tables of
    /// these names.
    DataNames(RunSettings, Vec<String>),
    /// Asks for the edits that put values of these unknowns into the files. The answer is
    /// [`Answer::Edits`].
    FittedEdits(Vec<fit::Unknown>, Vec<f64>),
    /// Works for a moment on checking a model against a task. It needs no loaded files, and leaves
    /// them and the run alone. The same submission again goes on from there, and another replaces
    /// it. To stop, ask no more. The answer is [`Answer::Verdict`], or a refusal if the exercise
    /// itself has a mistake.
    CheckTask(exercise::Submission),
    /// Like [`Request::Advance`], but for no more than this many events, of which the next scene
    /// describes the last. With 0, it only builds the initial state. The reply is [`Reply::Batch`].
    Watch(u32),
    /// Asks the run for a sample of its molecules.
    Scene,
    /// Asks the run for the row of the present moment, whether or not one is due.
    PresentRow,
}

/// Any message from a worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "most answers are replies, and none is kept")]
pub enum Answer {
    /// The reply to a [`Request`]. Any call can also get [`Reply::Done`] or [`Reply::Refused`].
    Reply(Reply),
    /// The answer to [`Call::Overview`].
    Overview(Overview),
    /// The answer to [`Call::Declarations`].
    Declarations(Vec<OutlineEntry>),
    /// The duration, once it is chosen, and the time that the trial run has reached.
    Duration(Option<Choice>, f64),
    /// Edits to the loaded files, which do not overlap. There are none if no fix is sure.
    Edits(Vec<Edit>),
    /// One for each column of the run.
    Curves(Vec<Curve>),
    /// The answer to [`Call::TakeTables`].
    Tables(Vec<ActionTable>),
    /// For each file of [`Call::ChooseModel`], whether it belongs to the model.
    Chosen(Vec<bool>),
    /// The text of a file, or nothing if the one who was asked does not have the panel.
    Download(Option<String>),
    /// The answer to [`Call::FasterMethods`], with an exact method first.
    FasterMethods(Vec<Method>),
    /// What [`fit::Fit::new`] needs.
    FitPrepared(fit::Description),
    /// What [`fit::Fit::record`] needs.
    FitUpdate(fit::Update),
    /// The answer to [`Call::DataNames`], for each table.
    DataNames(Vec<data::Names>),
    /// The verdict of [`Call::CheckTask`], once there is one, and the fraction of its runs that are done.
    Verdict(Option<exercise::Verdict>, f64),
    /// The answer to [`Call::Scene`], or nothing if the run's method has no single events.
    Scene(Option<Scene>),
    /// The answer to [`Call::PresentRow`], or nothing if the run follows actions.
    PresentRow(Option<Vec<f64>>),
}

/// What the page asks of a worker. Any request can get [`Reply::Refused`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// Sets the files that later requests are about. A run that has started is not disturbed.
    Load(Vec<SourceFile>),
    /// Compiles the files. The reply is [`Reply::Checked`].
    Check,
    /// Looks for what takes longer to find. The reply is [`Reply::Findings`].
    Lint,
    /// Colours these bytes of a file, or of a part of one, that need not be loaded.
    Highlight(SourceFile, Range<u32>),
    /// Asks what could be typed at a cursor.
    Complete(Position),
    /// Asks about the name at a cursor.
    Symbol(Position),
    /// Asks the model for the content of a panel.
    ModelView(ViewRequest),
    /// Writes the model in the format of this name. The reply is [`Reply::Text`].
    Export(String, RunSettings),
    /// Replaces the run. If that fails, the old run stays.
    Start(RunSettings),
    /// Simulates for a moment. Does nothing once the run has paused or ended by itself.
    Advance,
    /// Lets a run that paused or ended go on, to this limit.
    Resume(Option<Limit>),
    /// Like `Advance`, but no further than the next event.
    Step,
    /// Applies typed effects to the run. The reply is [`Reply::Batch`].
    Intervene(String),
    /// Sets the condition at which the run pauses. An empty one clears it.
    PauseWhen(String),
    /// Asks for a model that repeats the run. The reply is [`Reply::Text`].
    Replay,
    /// Asks the run for the content of a panel.
    RunView(ViewRequest),
    /// Takes on some jobs of an experiment.
    Assign(Plan, Range<u64>),
    /// Works on those jobs for a moment.
    Work,
}

/// What a worker says to a [`Request`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    /// The request was carried out, and there is nothing to tell.
    Done,
    /// The request could not be carried out.
    Refused(Diagnostic),
    /// The result of compiling.
    Checked(Checked),
    /// The result of [`Request::Lint`].
    Findings(Vec<Diagnostic>),
    /// The result of [`Request::Highlight`].
    Colours(Colours),
    /// What could be typed, if anything.
    Completions(Option<Completions>),
    /// The name at the cursor, if there is one.
    Symbol(Option<Symbol>),
    /// The content of a panel, or nothing if the one who was asked does not have it.
    View(Option<View>),
    /// An export, or a model that repeats a run.
    Text(String),
    /// A run has been started.
    Started(Started),
    /// What the run has produced.
    Batch(Batch),
    /// The results of the jobs that ended, and the number of jobs that are left.
    Worked(Results, u64),
}

/// The result of compiling the loaded files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checked {
    /// The language of the first file, as `--language` names it.
    pub language_id: String,
    /// The extensions of files that ask about the model and are no part of it, such as queries.
    pub companion_extensions: Vec<String>,
    /// Every error, warning and note.
    pub diagnostics: Vec<Diagnostic>,
    /// Present exactly when no diagnostic is an error.
    pub model: Option<Outline>,
}

/// What the page needs to know of a model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// The constants that a run can change.
    pub parameters: Vec<Parameter>,
    /// The settings that the model's text asks for.
    pub defaults: RunDefaults,
    /// The choices about how to run.
    pub options: Vec<RunOption>,
    /// The panels.
    pub views: Vec<ViewInfo>,
    /// The names that [`Request::Export`] takes.
    pub export_formats: Vec<String>,
}

/// An [`Outline`] whose parameters include the unnamed numbers, with what helps to present the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overview {
    /// What the model offers.
    pub outline: Outline,
    /// Its title, its notes and how to plot it.
    pub about: About,
}

impl Deref for Overview {
    type Target = Outline;

    fn deref(&self) -> &Outline {
        &self.outline
    }
}

/// How an editor is to show a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Colours {
    /// The coloured stretches that overlap the visible bytes.
    pub highlights: Vec<Highlight>,
    /// What starts a comment that runs to the end of its line.
    pub line_comment: Option<String>,
    /// What opens and what closes a longer comment.
    pub block_comment: Option<(String, String)>,
}

/// A run that has just been started.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Started {
    /// The columns of its rows.
    pub columns: Vec<Column>,
    /// Whether [`Request::Intervene`] and [`Request::PauseWhen`] work.
    pub takes_interventions: bool,
}

/// What a run produced since the last batch, and where it stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    /// Whole rows, one after another. They cross beside the message, as a transferred array.
    #[serde(skip)]
    pub rows: Vec<f64>,
    /// Text for the log.
    pub printed: String,
    /// Writes to the files that the model names.
    pub files: Vec<Written>,
    /// What the person should know about the run.
    pub warnings: Vec<Diagnostic>,
    /// Whether the run goes on.
    pub status: Status,
    /// How far it has got.
    pub progress: Progress,
    /// The time spent simulating so far, without building the initial state.
    pub seconds: f64,
    /// Whether [`Request::Resume`] would lead anywhere.
    pub can_resume: bool,
}

/// A [`bindery_base::run::FileWrite`] whose bytes cross in one piece.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Written {
    /// The name of the file.
    pub name: String,
    /// What is written.
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    /// Whether it is the whole file or a further part.
    pub mode: WriteMode,
}
